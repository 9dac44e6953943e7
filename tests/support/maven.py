"""Jars from Maven Central, fetched once into `build/`."""

import fcntl
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

POM = """<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>changemon</groupId><artifactId>jars</artifactId><version>0</version>
  <dependencies>{}</dependencies>
</project>"""
DEPENDENCY = """<dependency>
  <groupId>{}</groupId><artifactId>{}</artifactId><version>{}</version>
  <exclusions>{}</exclusions>
</dependency>"""
EXCLUSION = "<exclusion><groupId>*</groupId><artifactId>{}</artifactId></exclusion>"
COPY_JARS = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies"


def fetch_jars(into, *artifacts, without=()):
    """Each is written group:name:version, and comes with what it needs, `without` some names."""
    into.parent.mkdir(exist_ok=True)
    with (into.parent / "maven.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if into.exists():
            return
        with TemporaryDirectory(dir=into.parent) as folder:
            left_out = "".join(map(EXCLUSION.format, without))
            needed = "".join(DEPENDENCY.format(*each.split(":"), left_out) for each in artifacts)
            Path(folder, "pom.xml").write_text(POM.format(needed))
            command = ["mvn", "--batch-mode", COPY_JARS, "-DoutputDirectory=jars"]
            subprocess.run(command, cwd=folder, capture_output=True, check=True, timeout=600)
            shutil.move(Path(folder, "jars"), into)
