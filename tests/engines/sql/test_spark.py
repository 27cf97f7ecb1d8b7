"""Spark with executors in processes of their own. `make test-engines` runs these."""

import os
import sys

import pytest

import elowl
from elowl.mapping.reader import Reader
from tests.engines.sql import features, interruptions
from tests.engines.sql.agreement import assert_agrees
from tests.mapping import awkward, clinic, forks
from tests.mapping.clinic import DATA, ONTOLOGY, short
from tests.reference import cases

pytestmark = [
    pytest.mark.skipif(not os.environ.get("ELOWL_TEST_SPARK"), reason="needs Spark; run make test-engines"),
    pytest.mark.filterwarnings("ignore::elowl.errors.IncompleteWarning"),
]


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    import pyspark

    folder = tmp_path_factory.mktemp("spark")
    with pytest.MonkeyPatch.context() as patch:
        # The workers of a local cluster write under SPARK_HOME, so they get one of their own.
        for entry in os.scandir(pyspark.__path__[0]):
            if entry.name != "work":
                (folder / entry.name).symlink_to(entry.path)
        patch.setenv("SPARK_HOME", str(folder))
        patch.setenv("SPARK_SCALA_VERSION", "2.13")
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        patch.setenv("SPARK_LOCAL_HOSTNAME", "127.0.0.1")
        patch.setenv("PYSPARK_PYTHON", sys.executable)
        options = {
            "spark.master": "local-cluster[2, 1, 1024]",
            "spark.ui.enabled": "false",
            # The tables are tiny, so compiling costs more than it saves.
            "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1",
            "spark.executor.extraJavaOptions": "-XX:TieredStopAtLevel=1",
            "spark.sql.codegen.wholeStage": "false",
            "spark.sql.shuffle.partitions": "2",
            "spark.locality.wait": "0",
            # A task in a huge join does not see that it is cancelled; see docs/engines.md.
            "spark.task.reaper.enabled": "true",
            "spark.task.reaper.killTimeout": "5s",
            "spark.task.reaper.pollingInterval": "1s",
            "spark.sql.session.timeZone": "Asia/Tokyo",
            "spark.sql.warehouse.dir": str(folder / "warehouse"),
        }
        with pyspark.sql.SparkSession.builder.config(map=options).getOrCreate() as session:
            yield session
            assert not session.catalog.listTables()


@pytest.mark.parametrize("logic", ["el", "elh", "lite"])
def test_a_sample_of_the_cases(logic, spark, tmp_path):
    assert_agrees(cases(logic)[:1], tmp_path, spark, exact=True, thorough=False)


def test_each_kind_of_step(spark, tmp_path):
    features.assert_answers(tmp_path, spark, every=2)


def test_the_printed_statements_give_the_answers(spark, tmp_path):
    def run(script):
        spark.sql("CREATE DATABASE printed")
        spark.catalog.setCurrentDatabase("printed")
        try:
            return spark.sql(script).collect()
        finally:
            spark.catalog.setCurrentDatabase("default")
            spark.sql("DROP DATABASE printed CASCADE")

    features.assert_scripts(tmp_path, "spark", run, only=6)


def test_parquet_is_read_on_the_executors(spark, tmp_path, monkeypatch):
    monkeypatch.delattr(Reader, "pairs")
    with elowl.Reasoner(ONTOLOGY, mapping=clinic.as_parquet(tmp_path), engine="spark") as reasoner:
        clinic.assert_answers(reasoner, every=3)


def test_a_folder_at_a_url(spark, tmp_path):
    url = f"file://{tmp_path}/visits"
    rows = "SELECT concat('data:p', id) AS who, id % 2 AS ward, timestamp'2031-12-24 18:30:00Z' AS seen"
    spark.sql(f"{rows} FROM range(2)").write.partitionBy("ward").parquet(url)
    (tmp_path / "m.toml").write_text(
        f"""prefixes.data = "{DATA}"
        [[map]]
        source = "{url}"
        subject = "{{who}}"
        objects.treatedBy = "data:doctor{{ward}}"
        values."<{DATA}seen>" = {{ column = "seen", datatype = "dateTime" }}"""
    )
    with elowl.Reasoner(ONTOLOGY, mapping=tmp_path / "m.toml", engine=spark) as reasoner:
        ((who, seen),) = short(reasoner.query("q(?x, ?t) :- treatedBy(?x, doctor1), seen(?x, ?t)"))
        assert (who, str(seen)) == ("p1", "2031-12-24 18:30:00+00:00")
    with (
        elowl.Reasoner(ONTOLOGY, mapping=tmp_path / "m.toml", engine="duckdb") as reasoner,
        pytest.raises(elowl.LoadError, match="only the Spark engine reads it"),
    ):
        reasoner.query("q(?x) :- Doctor(?x)")


@pytest.mark.parametrize("write", [awkward.as_nested_parquet, awkward.as_partitioned_parquet])
def test_awkward_tables(write, spark, tmp_path, monkeypatch):
    monkeypatch.delattr(Reader, "pairs")
    awkward.assert_engines_agree(tmp_path, write, 0, [spark], queries=4)


def test_typed_ids_are_spelt_alike(spark, tmp_path, monkeypatch):
    monkeypatch.delattr(Reader, "pairs")
    awkward.assert_typed_ids_are_spelt_alike(tmp_path, [spark])


def test_a_forked_child_shares_the_session(spark, tmp_path):
    with elowl.Reasoner(ONTOLOGY, mapping=clinic.as_parquet(tmp_path), engine=spark) as reasoner:
        forks.use_in_children(reasoner, children=1)


def test_survives_a_timeout_and_ctrl_c(spark, tmp_path):
    with elowl.Reasoner(interruptions.write_clique(tmp_path), engine=spark) as reasoner:
        # Long enough for the join to reach the executors.
        interruptions.assert_survives_a_timeout_and_ctrl_c(reasoner, seconds=8)
