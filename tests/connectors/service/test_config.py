import re
import sys

import pytest
from kafka import KafkaAdminClient, KafkaConsumer, KafkaProducer

from connectors.errors import InputError
from connectors.kafka.client_settings import settings_for
from connectors.service.config import Config
from connectors.service.config_file import load
from tests.support.service import ROOT

KAFKA = '[kafka]\nbootstrap_servers = "127.0.0.1:9092"\ntopics = ["metrics"]\n'
CLIENT = "[kafka.client]\n"


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "c.toml").write_bytes(text.encode(encoding))
        return load(tmp_path / "c.toml", Config)

    return read


def test_the_example_shows_the_defaults(read):
    example, least = load(ROOT / "configs/kafka/changemon.toml", Config), read(KAFKA)
    apart = {"kafka": {"client"}, "monitor": True}
    assert example.model_dump(exclude=apart) == least.model_dump(exclude=apart)


def test_the_examples_commented_settings_work(read, monkeypatch):
    monkeypatch.setenv("KAFKA_PASSWORD", "secret")
    text = (ROOT / "configs/kafka/changemon.toml").read_text()
    config = read(re.sub(r"(?m)^# (?!ssl_cafile)(\w+ = |\[\[)", r"\1", text))
    assert config.kafka.client["sasl_plain_password"] == "secret"
    assert config.monitor.options_for("api.errors")["period"] == "1d"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_files_as_people_save_them(read, encoding, line_end):
    text = KAFKA + 'group_id = "café"\n'
    assert read(text.replace("\n", line_end), encoding) == read(text)


@pytest.mark.parametrize(
    ("addition", "message"),
    [
        (
            "checkpoint_secs = 1",
            "kafka: unknown key 'checkpoint_secs'; did you mean 'checkpoint_seconds'?",
        ),
        ("[metric]", "unknown key 'metric'; did you mean 'metrics'?"),
        ("checkpoint_seconds = 0", "kafka.checkpoint_seconds: should be greater than 0, not 0"),
        ("checkpoint_seconds = true", "kafka.checkpoint_seconds: cannot be true"),
        ('checkpoint_seconds = "soon"', "kafka.checkpoint_seconds: 'soon' is not a duration"),
        ('alerts_topic = "metrics"', "the topic 'metrics' is named twice"),
        ('state_topic = "a b"', "kafka.state_topic: 'a b' is not a topic"),
        ('group_id = "${NOT_SET}"', "kafka.group_id: the environment variable NOT_SET is not set"),
        ("group_id = changemon", "line 4"),
        ("[metrics]\nport = 70000", "metrics.port: should be less than or equal to 65535"),
        ('[log]\nlevel = "warn"', "log.level: cannot be 'warn'; did you mean 'warning'?"),
        ("[monitor]\nfalse_alarms = 1", "did you mean 'false_alarm_interval'?"),
        ('[monitor]\nkinds = ["levl"]', "kinds cannot be 'levl'; did you mean 'level'?"),
        ('[monitor]\nperiod = "daily"', "monitor: period must be"),
        ('[[monitor.overrides]]\nseries = "a*"\norder = -1', "override for 'a*': order must be"),
        ("[[monitor.overrides]]\norder = 1", "monitor.overrides[1].series: is required"),
        (CLIENT + "sesion_timeout_ms = 1", "did you mean 'session_timeout_ms'?"),
        (CLIENT + 'security_protocol = "sasl_ssl"', "did you mean 'SASL_SSL'?"),
        (CLIENT + 'security_protocol = "SASL_SSL"', "sasl_mechanism"),
        (CLIENT + "enable_auto_commit = true", "enable_auto_commit is set by the service"),
        (CLIENT + 'request_timeout_ms = "1s"', "request_timeout_ms must be a whole number"),
        (CLIENT + "heartbeat_interval_ms = 60000", "must be below session_timeout_ms"),
        (CLIENT + "delivery_timeout_ms = 5", "delivery_timeout_ms"),
        (CLIENT + 'security_protocol = "SSL"\nssl_cafile = "no.pem"', "there is no file 'no.pem'"),
        (
            CLIENT + 'security_protocol = "SASL_PLAINTEXT"\nsasl_mechanism = "AWS_MSK_IAM"',
            "SASL_SSL",
        ),
        ('format = "telegraph"', "kafka.format: cannot be 'telegraph'; did you mean 'telegraf'?"),
        ('format = "otlp"\n[kafka.fields]\nvalue = "a"', "[kafka.fields] is for json and avro"),
        ('[kafka.fields]\nseries = ["a", "b"]', "list the others that name a series under tags"),
        ("[kafka.fields]\nvalue = []", "kafka.fields.value: must be a field, or a list of fields"),
        ('format = "avro"', "[kafka.avro] need each other"),
        ('format = "avro"\n[kafka.avro]', "give one of schema_file and registry_url"),
        ('[kafka.avro]\nregistry_url = "http://a:b@127.0.0.1"', "must not hold a password"),
        ('[kafka.avro]\nregistry_url = "127.0.0.1:8081"', "must be an address such as"),
        ('[kafka.buckets]\nstatistics = ["median"]', "or a quantile such as p99"),
        ('[kafka.buckets]\nstatistics = ["sum", "sum"]', "names one of them twice"),
        ('counters = "*"\n[kafka.buckets]', "buckets are for raw events"),
        pytest.param("a = " + "[" * 5000 + "]" * 5000, "nested too deep", id="deep"),
        pytest.param("#" * 1_000_000, "at most 1,000,000 bytes", id="large"),
    ],
)
def test_a_mistake_is_named_with_its_cure(read, addition, message):
    with pytest.raises(InputError, match=f"c.toml: .*{re.escape(message)}"):
        read(KAFKA + addition)


@pytest.mark.parametrize(
    ("mechanism", "package"), [("AWS_MSK_IAM", "botocore"), ("GSSAPI", "gssapi")]
)
def test_a_mechanism_whose_package_is_missing_is_refused(read, monkeypatch, mechanism, package):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(InputError, match=f"needs the Python package {package}"):
        read(f'{KAFKA}{CLIENT}security_protocol = "SASL_SSL"\nsasl_mechanism = "{mechanism}"')


def test_the_group_waits_as_long_for_a_member_as_with_javas_client():
    assert settings_for(KafkaConsumer, {})["session_timeout_ms"] == 45_000


def test_files_that_cannot_be_used(read, tmp_path):
    with pytest.raises(InputError, match="nothing to watch"):
        read("")
    with pytest.raises(InputError, match="line 4 is not UTF-8"):
        read(KAFKA + "# café", "cp1252")
    with pytest.raises(InputError, match="No such file"):
        load(tmp_path / "absent.toml", Config)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"```toml\n{KAFKA}```", "line 1 is a Markdown fence"),
        (KAFKA + "```", "line 4 is a Markdown fence"),
        (KAFKA + 'group_id\u00a0= "a"', "line 4, column 9: a no-break space"),
        (KAFKA + "group_id = \u201ca\u201d", "line 4, column 12: a left double quotation mark"),
    ],
)
def test_what_came_with_a_paste_is_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_values_come_from_the_environment(read, monkeypatch):
    monkeypatch.setenv("PORT", "81")
    config = read(KAFKA + 'group_id = "${NOT_SET:-a}$${PORT}${1}"\n[metrics]\nport = "${PORT}"')
    assert (config.kafka.group_id, config.metrics.port) == ("a${PORT}${1}", 81)
    monitor = read(KAFKA + '[monitor]\nperiod = "${PORT}"\nmin_effect = "0.5"').monitor
    assert monitor.options_for("api") == {"period": 81, "min_effect": 0.5}


@pytest.mark.parametrize("key", ["sasl_plain_password", "sasl_plain_pasword", "ssl_password"])
def test_an_error_never_shows_a_secret(read, key):
    with pytest.raises(InputError, match=key) as caught:
        read(f"{KAFKA}{CLIENT}{key} = 987654")
    assert "987654" not in str(caught.value)


def test_each_client_gets_the_settings_it_knows(read):
    table = read(f"{KAFKA}{CLIENT}request_timeout_ms = 900\nlinger_ms = 1").kafka.client
    shares = [
        settings_for(each, table) for each in (KafkaAdminClient, KafkaConsumer, KafkaProducer)
    ]
    assert [share["request_timeout_ms"] for share in shares] == [900] * 3
    assert [share.get("linger_ms") for share in shares] == [None, None, 1]


def test_the_first_matching_override_applies(read):
    overrides = "".join(
        f'[[monitor.overrides]]\nseries = "{pattern}"\norder = {order}\n'
        for pattern, order in [("db.*", 1), ("*.errors", 2)]
    )
    monitor = read(f"{KAFKA}[monitor]\norder = 0\nmin_effect = 1\n{overrides}").monitor
    assert monitor.options_for("db.errors") == {"order": 1, "min_effect": 1}
    assert [monitor.options_for(name)["order"] for name in ("api.errors", "api")] == [2, 0]
