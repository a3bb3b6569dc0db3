"""Scenario files in the tools that users read them with, and the Dask example. `JD` names the command."""

import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import duckdb
import pandas as pd
import pyarrow.parquet as pq
from dask.distributed import LocalCluster

JD = os.path.abspath(os.environ["JD"])
EXAMPLE = Path(__file__).resolve().parents[2] / "crates/jd-cli/examples/dask_scenarios.py"
CONFIG = """
years = 2
trials = 300
antithetic = true
seed = 11
outputs = ["bond_price_5y", "number_of_jumps", "dividend_yield"]
rates = { curve = "curve.csv", model = "vasicek", kappa = 0.1, sigma = 0.01 }
correlation = { shocks = ["Zürich, A", "=1+1"], matrix = [[1, 0.4], [0.4, 1]], between_assets = "returns" }

[[assets]]
name = "Zürich, A"
model = "bates"
fit = { forward_vols = { maturities = [1, 2], vols = [0.25, 0.26] } }

[[assets]]
name = "=1+1"
model = "black-scholes:sigma=0.2"
"""


class Scenarios(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (self.folder / "esg.toml").write_text(CONFIG, encoding="utf-8")
        (self.folder / "curve.csv").write_text("maturity,zero_rate\n1,0.02\n10,0.03\n")
        self.call(JD, "scenarios", "esg.toml", "--out", "single.parquet")
        self.single = pd.read_parquet(self.folder / "single.parquet")

    def call(self, *command, code=0):
        done = subprocess.run(command, cwd=self.folder, capture_output=True, encoding="utf-8", timeout=300)
        self.assertEqual(done.returncode, code, done.stderr)
        return done.stdout

    def assert_is_single(self, frame):
        pd.testing.assert_frame_equal(frame.rename(columns=lambda title: title.lstrip("'")), self.single, check_exact=True)

    def test_pandas_and_duckdb_read_both_formats(self):
        self.call(JD, "scenarios", "esg.toml", "--out", "single.csv")
        self.assertEqual(self.single.shape, (300 * 25, 10))
        self.assert_is_single(pd.read_csv(self.folder / "single.csv", float_precision="round_trip"))
        for name in ["single.csv", "single.parquet"]:
            self.assert_is_single(duckdb.sql(f"select * from '{self.folder / name}'").df())
        record = json.loads(pq.read_metadata(self.folder / "single.parquet").metadata[b"jd"])
        self.assertEqual(record, json.loads((self.folder / "single.csv.json").read_bytes()))
        self.assertEqual(record["seed"], 11)

    def test_files_that_they_write_can_be_validated(self):
        def tests(name, code=0):
            return json.loads(self.call(JD, "validate", "esg.toml", name, "--json", code=code))["tests"]

        self.single.to_parquet(self.folder / "pandas.parquet", row_group_size=1001)
        self.single.sort_values(["time", "trial"]).to_csv(self.folder / "pandas.csv", sep=";", decimal=",")
        duckdb.sql(f"copy (from '{self.folder / 'single.parquet'}') to '{self.folder / 'duckdb.parquet'}'")
        for name in ["pandas.parquet", "pandas.csv", "duckdb.parquet"]:
            self.assertEqual(tests(name), tests("single.parquet"))
        self.single.loc[77, "cash_index"] = None
        self.single.to_parquet(self.folder / "gap.parquet")
        self.call(JD, "validate", "esg.toml", "gap.parquet", code=2)

    def check_shards(self, *flags):
        printed = self.call(sys.executable, EXAMPLE, "esg.toml", "shards", "--shard-trials", "77", "--jd", JD, *flags)
        self.assertIn("7500 rows in 4 shards", printed)
        self.assert_is_single(pd.read_parquet(self.folder / "shards"))
        self.call(JD, "validate", "esg.toml", *(self.folder / "shards").iterdir())

    def test_shards_on_a_local_cluster_are_the_single_run(self):
        self.check_shards()

    def test_so_are_those_on_a_scheduler(self):
        with LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None) as cluster:
            self.check_shards("--scheduler", cluster.scheduler_address)


if __name__ == "__main__":
    unittest.main()
