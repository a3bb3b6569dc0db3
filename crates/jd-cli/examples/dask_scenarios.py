"""Writes scenarios as shards on a Dask cluster, and reads them back as one Parquet data set.

    pip install "dask[dataframe,distributed]"
    python dask_scenarios.py example:esg shards
    python dask_scenarios.py esg.toml /mnt/runs/shards --scheduler tcp://scheduler:8786

Without --scheduler it starts a LocalCluster. Every worker needs `jd`, and must see the folder at the
same path. The shards together are the single run, row for row.
"""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path

import dask.dataframe as dd
from dask.distributed import Client, LocalCluster


def run(jd, *arguments, config=None):
    done = subprocess.run([jd, *map(str, arguments), "--json"], input=config, capture_output=True, encoding="utf-8")
    if done.returncode != 0:
        raise RuntimeError(done.stderr)
    return json.loads(done.stdout)


def resolve(jd, config):
    """The configuration with its files and fits inside, so that workers need neither."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "config.json")
        for warning in run(jd, "scenarios", config, "--save-config", path)["warnings"]:
            print("warning:", warning)
        return path.read_text(encoding="utf-8")


def write_shard(jd, config, start, end, folder):
    """One thread, since Dask gives a task one. A shard appears only when whole, so a retry is safe."""
    path = Path(folder, f"trials-{start:012}.parquet")
    run(jd, "scenarios", "-", "--trials", f"{start}..{end}", "--threads", 1, "--out", path, config=config)
    return str(path)


def write_shards(client, jd, config, folder, size):
    trials = int(json.loads(config)["trials"])
    shards = [(start, min(start + size, trials)) for start in range(0, trials, size)]
    return client.gather([client.submit(write_shard, jd, config, *shard, folder, retries=2, pure=False) for shard in shards])


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("config")
    parser.add_argument("folder", type=Path, help="a new or empty folder for the shards")
    parser.add_argument("--shard-trials", type=int, default=10_000, metavar="N")
    parser.add_argument("--scheduler", metavar="ADDRESS")
    parser.add_argument("--jd", default="jd", metavar="PATH", help="the command, here and on the workers")
    options = parser.parse_args()
    folder = options.folder.resolve()
    if options.shard_trials < 1 or any(folder.glob("*")):
        parser.error("a shard needs a trial, and the folder must be new or empty")

    config = resolve(options.jd, options.config)
    folder.mkdir(parents=True, exist_ok=True)
    with Client(options.scheduler or LocalCluster(dashboard_address=None)) as client:
        paths = write_shards(client, options.jd, config, folder, options.shard_trials)
        scenarios = dd.read_parquet(paths)
        last = scenarios[scenarios.time == scenarios.time.max()]
        print(f"{len(scenarios)} rows in {len(paths)} shards. The means at the horizon:")
        print(last.drop(columns=["trial", "time"]).mean().compute().to_string())


if __name__ == "__main__":
    main()
