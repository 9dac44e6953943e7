# From the project's root: docker build -f configs/kafka/Dockerfile -t changemon .
# This file is untested.

# The full image has the C compiler that the per-sample path needs.
FROM python:3.11 AS build
COPY pyproject.toml setup.py README.md /source/
COPY monitor /source/monitor
COPY connectors /source/connectors
RUN python -m venv /opt/changemon && /opt/changemon/bin/pip install --no-cache-dir /source

FROM python:3.11-slim
COPY --from=build /opt/changemon /opt/changemon
COPY configs/kafka/changemon.toml /etc/changemon/changemon.toml
ENV PATH=/opt/changemon/bin:$PATH METRICS_HOST=0.0.0.0
USER 65534
EXPOSE 9464
HEALTHCHECK CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:9464/healthz')"]
ENTRYPOINT ["changemon"]
CMD ["serve", "/etc/changemon/changemon.toml"]
