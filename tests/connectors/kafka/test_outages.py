"""The broker is out of reach, behind a proxy that the test controls."""

import shutil
import ssl
import subprocess

import pytest

from tests.connectors.kafka.rig import PARTITIONS, STREAM, THIRDS

IMPATIENT = {"bootstrap_timeout_ms": 500, "request_timeout_ms": 2000}


def test_broker_unreachable_at_start(proxied, watched_ids):
    rig, proxy = proxied()
    rig.send(STREAM)
    proxy.down = True
    service = rig.start(client=IMPATIENT)
    service.until_logged(f"not ready: .*{rig.address}.*retrying")
    assert (service.get("/readyz").status, service.get("/healthz").status) == (503, 200)
    assert service.metric("changemon_ready") == 0
    proxy.down = False
    service.until(service.ready)
    rig.until_committed(len(STREAM))
    assert rig.alert_ids() == watched_ids


@pytest.mark.kafka_only
def test_broker_unreachable_for_a_while(proxied, watched_ids):
    rig, proxy = proxied()
    service = rig.start(client=IMPATIENT)
    service.until(service.ready)
    rig.send(THIRDS[0])
    proxy.down = True
    service.until_logged("WARNING kafka is not ready: .*retrying")
    assert (service.get("/readyz").status, service.get("/healthz").status) == (503, 200)
    proxy.down = False
    rig.send(THIRDS[1] + THIRDS[2])
    rig.until_committed(len(STREAM))
    service.until(service.ready)
    assert rig.alert_ids() == watched_ids


def test_an_unacknowledged_alert_is_never_saved_or_committed_past(proxied, watched_ids):
    rig, proxy = proxied()
    proxy.swallowed_topic = rig.alerts_topic
    rig.send(STREAM)
    service = rig.start()
    service.until_logged("do not acknowledge writes")
    assert not service.ready()
    assert service.stop() == 0
    committed, proxy.swallowed_topic = rig.committed(), None
    rig.start()
    rig.until_committed(len(STREAM))
    assert rig.alert_ids() == watched_ids
    assert max(committed) < len(THIRDS[0]) / PARTITIONS  # each series alerts in the first third


@pytest.mark.kafka_only
def test_alerts_that_time_out_are_raised_again(proxied, watched_ids):
    rig, proxy = proxied()
    proxy.swallowed_topic = rig.alerts_topic
    rig.send(STREAM)
    service = rig.start(client=IMPATIENT | {"delivery_timeout_ms": 2500})
    service.until_logged("(?s)level up.*not ready.*retrying")
    assert rig.alerts() == []
    assert service.metric("changemon_checkpoint_failures_total") > 0
    proxy.swallowed_topic = None
    rig.until_committed(len(STREAM))
    assert rig.alert_ids() == watched_ids


@pytest.mark.kafka_only
def test_sigterm_during_an_outage_does_not_hang(proxied):
    rig, proxy = proxied()
    rig.send(THIRDS[0][:120])
    service = rig.start(checkpoint_seconds=3600)
    service.until(lambda: service.metric("changemon_samples_total") == 120)
    proxy.down = True
    assert service.stop() == 0
    assert "no last checkpoint" in service.log
    assert "Traceback" not in service.log


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl: apt install openssl")
@pytest.mark.kafka_only
def test_tls_and_sasl_reach_every_client_and_the_password_no_log(proxied, watched_ids, tmp_path):
    certificate, key = str(tmp_path / "certificate.pem"), str(tmp_path / "key.pem")
    command = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext"
    files = ["-out", certificate, "-keyout", key]
    subprocess.run(
        [*command.split(), "subjectAltName=IP:127.0.0.1", *files], capture_output=True, check=True
    )
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    login = {
        "security_protocol": "SASL_SSL",
        "ssl_cafile": certificate,
        "sasl_mechanism": "PLAIN",
        "sasl_plain_username": "changemon",
    }
    rig, _ = proxied(tls, "open-sesame", **login, sasl_plain_password="open-sesame")
    client = login | IMPATIENT | {"sasl_plain_password": "${PASSWORD}"}

    refused = rig.start(client=client, environment={"PASSWORD": "shut-sesame"})
    refused.until_logged("(?s)SaslAuthenticationFailed.*not ready")
    assert refused.stop() == 0
    tables = {"log": {"level": "debug"}}
    log = rig.run(STREAM, client=client, tables=tables, environment={"PASSWORD": "open-sesame"})
    assert rig.alert_ids() == watched_ids
    assert "sesame" not in refused.log + log
