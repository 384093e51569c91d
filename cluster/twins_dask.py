"""Runs `twins explore` or `twins hunt` in shards on a Dask cluster. See docs/cluster.md."""

import argparse
import fcntl
import json
import logging
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from distributed import Client, get_worker

BAD_INPUT = 2
INTERRUPTED = 130
VERDICT_STATUSES = (0, 1, 3)
ATTEMPTS = 3
POLL_SECONDS = 0.2

# Becomes the command in its arguments, beside a watcher that kills their process group once
# standard input closes. The kernel closes that pipe however the worker dies.
TETHER = 'exec 3<&0; (read _ <&3; kill -KILL 0) >/dev/null 2>&1 & exec "$@" </dev/null 3<&-'


class CampaignError(Exception):
    """A problem that trying again would not cure."""


@dataclass(frozen=True)
class Campaign:
    """What every shard has in common."""

    twins: str
    version: str
    command: str
    flags: list[str]
    shards: int

    def file_name(self, index: int) -> str:
        return f"shard-{index}-of-{self.shards}.json"


def version_of(twins: str) -> str:
    try:
        answer = subprocess.run(
            [twins, "--version"], stdin=subprocess.DEVNULL, capture_output=True, timeout=60
        )
    except (OSError, subprocess.TimeoutExpired) as cause:
        raise CampaignError(f"cannot run {twins}: {cause}; install it, or pass --twins") from None
    if answer.returncode != 0:
        raise CampaignError(f"`{twins} --version` failed: {answer.stderr.decode(errors='replace')}")
    return answer.stdout.decode(errors="replace").strip()


def explore(campaign: Campaign, shard: str, scratch: str | None = None) -> Iterator[bytes | None]:
    """Runs a shard. Yields None while it runs, and then its result. Closing this kills it."""
    with tempfile.TemporaryDirectory(dir=scratch) as folder, tempfile.TemporaryFile() as errors:
        command = [campaign.twins, campaign.command, "--shard", shard, "--out", folder]
        with subprocess.Popen(
            ["/bin/sh", "-c", TETHER, "sh", *command, *campaign.flags],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=errors,
            start_new_session=True,
        ) as process:
            while process.poll() is None:
                yield None
                with suppress(subprocess.TimeoutExpired):
                    process.wait(POLL_SECONDS)
        errors.seek(0)
        message = errors.read().decode(errors="replace").strip().removeprefix("error: ")
        if process.returncode == BAD_INPUT:
            raise CampaignError(message)
        if process.returncode not in VERDICT_STATUSES:
            raise ChildProcessError(f"twins ended with status {process.returncode}. {message}")
        result = next(Path(folder).glob("*.json"), None)
        if result is None:
            raise CampaignError(message or f"`{campaign.twins} {campaign.command}` left no result")
        yield result.read_bytes()


def run_shard(campaign: Campaign, index: int) -> bytes:
    """The task that a worker runs."""
    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    try:
        version = version_of(campaign.twins)
        if version != campaign.version:
            raise CampaignError(f"the worker has {version}, but the driver has {campaign.version}")
        for result in explore(campaign, f"{index}/{campaign.shards}", worker.local_directory):
            if result is not None:
                return result
            # Dask cannot stop a task that nobody waits for any more, so the task stops itself.
            if task.state == "cancelled":
                break
    except CampaignError as cause:
        raise CampaignError(f"shard {index} on {worker.address}: {cause}") from None
    return b""


def split_budget(flags: list[str]) -> tuple[list[str], list[str]]:
    """Separates a hunt's `--runs` and `--time` from its other flags."""
    budget: list[str] = []
    others: list[str] = []
    words = iter(flags)
    for word in words:
        name, equals, value = word.partition("=")
        if name in ("--runs", "--time"):
            budget += [name, value if equals else next(words, "")]
        else:
            others.append(word)
    return budget, others


def settings_of(campaign: Campaign) -> dict[str, Any]:
    """Has twins check the flags and say what they come to, by a shard too late to have work."""
    if campaign.command == "hunt":
        # Under a time limit, even that shard would have work.
        _, others = split_budget(campaign.flags)
        campaign = replace(campaign, flags=["--runs", "1", *others])
    *_, result = explore(campaign, f"{2**32 - 1}/{2**32}")
    return dict(parse(result or b"", f"the output of {campaign.twins}")["job"])


def parse(result: bytes, name: object) -> dict[str, Any]:
    with suppress(ValueError):
        report = json.loads(result)
        is_result = isinstance(report, dict) and "complete" in report
        if is_result and isinstance(report.get("job"), dict):
            return dict(report)
    raise CampaignError(f"{name} is not a campaign result")


@contextmanager
def claim(folder: Path) -> Iterator[None]:
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / ".driver.lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise CampaignError(f"another driver is using {folder}") from None
        except OSError:
            pass  # As twins does, go ahead where the file system has no locks.
        yield


def missing_shards(campaign: Campaign, settings: dict[str, Any], folder: Path) -> list[int]:
    """The shards that `folder` lacks. It must hold nothing of another campaign."""
    missing = {campaign.file_name(index): index for index in range(campaign.shards)}
    for path in [*folder.glob("result.json"), *sorted(folder.glob("shard-*.json"))]:
        report = parse(path.read_bytes(), path)
        job = report["job"]
        if "tested" in settings and "tested" not in job:
            note(f"{path} does not record the code that it ran on, which may have changed since")
            job["tested"] = settings["tested"]
        if job != settings:
            raise CampaignError(
                f"{path} is another campaign's result, or ran on other code; use another folder"
            )
        if path.name != "result.json" and path.name not in missing:
            raise CampaignError(
                f"{path} is not one of {campaign.shards} shards; "
                "keep --shards as it was, or use another folder"
            )
        if report["complete"]:
            missing.pop(path.name, None)
    return list(missing.values())


def hold_to_budget(campaign: Campaign, folder: Path) -> None:
    """A hunt's result does not record its budget, so a short hunt could pass for a long one."""
    budget, _ = split_budget(campaign.flags)
    wanted, record = " ".join(budget).encode(), folder / ".budget"
    if not any(folder.glob("shard-*.json")):
        save(record, wanted)
    elif not record.exists() or record.read_bytes() != wanted:
        raise CampaignError(f"{folder} holds a hunt with another budget; use another folder")


def save(path: Path, content: bytes) -> None:
    """Writes `path` in one step, so that a kill leaves all of it or nothing."""
    scratch = path.with_name(f".{path.name}.new")
    try:
        with scratch.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        scratch.replace(path)
    except OSError as cause:
        scratch.unlink(missing_ok=True)
        raise CampaignError(f"cannot write {path}: {cause}") from None


@contextmanager
def connect(address: str, patience: int) -> Iterator[Client]:
    note(f"connecting to {address}")
    try:
        client = Client(address, timeout=patience)
    except (OSError, ValueError) as cause:
        raise CampaignError(f"cannot reach a Dask scheduler at {address}: {cause}") from None
    with client:
        try:
            yield client
        except (OSError, CancelledError):
            raise CampaignError(f"lost the scheduler at {address}; run again to resume") from None


def gather(
    client: Client, campaign: Campaign, shards: list[int], patience: int
) -> Iterator[tuple[int, bytes]]:
    """Yields results as they arrive. Dask itself moves the shards of a worker that dies."""

    def submit(index: int) -> Any:
        return client.submit(run_shard, campaign, index, pure=False, priority=-index)

    pending = {submit(index): index for index in shards}
    failures = Counter[int]()
    last_staffed, staffed = time.monotonic(), True
    while pending:
        if client.status != "running":
            raise ConnectionError
        if client.nthreads():
            last_staffed, staffed = time.monotonic(), True
        elif time.monotonic() - last_staffed > patience:
            raise CampaignError(f"no workers for {patience} s; start `dask worker`, and run again")
        elif staffed:
            staffed = False
            note(f"waiting up to {patience} s for a worker")
        finished = [future for future in pending if future.done()]
        # Dask's own `wait` leaves a task behind for every future each time that it times out.
        if not finished:
            time.sleep(POLL_SECONDS)
        for future in finished:
            try:
                result = future.result(timeout=patience)
            except (CampaignError, CancelledError):
                raise
            except Exception as cause:
                index = pending.pop(future)
                failures[index] += 1
                if failures[index] == ATTEMPTS:
                    raise CampaignError(f"shard {index} failed {ATTEMPTS} times: {cause}") from None
                note(f"retrying shard {index}: {cause}")
                pending[submit(index)] = index
            else:
                yield pending.pop(future), result
            future.release()


def drive(options: argparse.Namespace) -> int:
    flags = [flag for flag in options.flags if flag != "--json"]
    names = {flag.partition("=")[0] if flag.startswith("--") else flag[:2] for flag in flags}
    if owned := names & {"--shard", "--out", "-o"}:
        raise CampaignError(f"the driver sets {min(owned)}; give it --shards and --out before `--`")
    if "--threads" not in names:
        flags = ["--threads", "1", *flags]
    twins = os.path.abspath(options.twins) if os.sep in options.twins else options.twins
    command = "hunt" if options.hunt else "explore"
    campaign = Campaign(twins, version_of(twins), command, flags, options.shards)
    settings = settings_of(campaign)

    folder: Path = options.out
    with claim(folder):
        missing = missing_shards(campaign, settings, folder)
        if options.hunt:
            hold_to_budget(campaign, folder)
        done = campaign.shards - len(missing)
        if not missing:
            note("already complete, nothing ran")
        elif done:
            note(f"resuming with {done} of {campaign.shards} shards done")
        if missing:
            with connect(options.scheduler, options.timeout) as client:
                for index, result in gather(client, campaign, missing, options.timeout):
                    if parse(result, f"shard {index}")["job"] != settings:
                        raise CampaignError(
                            f"shard {index} ran another campaign: "
                            "its worker's binary or input files differ from the driver's"
                        )
                    save(folder / campaign.file_name(index), result)
                    done += 1
                    note(f"saved shard {index} ({done} of {campaign.shards})")
        as_json = ["--json"] if options.json or "--json" in options.flags else []
        merge = [twins, "merge", *as_json, f"--out={folder}", "--", str(folder)]
        return subprocess.run(merge).returncode


def note(message: str) -> None:
    print(message, file=sys.stderr)


def positive(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= 100_000:
        raise argparse.ArgumentTypeError(f"`{text}` is not a number from 1 to 100000")
    return int(text)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    add = parser.add_argument
    add("--scheduler", required=True, metavar="ADDRESS", help="such as tcp://HOST:8786")
    add("--shards", required=True, type=positive, metavar="N", help="parts to cut the work into")
    add("--out", required=True, type=Path, metavar="DIR", help="keep results here, and resume")
    add("--twins", default="twins", metavar="PATH", help="the binary, here and on every worker")
    add(
        "--timeout",
        default=60,
        type=positive,
        metavar="SECONDS",
        help="how long to wait for the scheduler, or for a worker (default: %(default)s)",
    )
    add("--hunt", action="store_true", help="run `twins hunt` in place of `twins explore`")
    add("--json", action="store_true", help="print the result as JSON")
    add("flags", nargs="*", metavar="FLAGS", help="after `--`: those of `twins explore` or `hunt`")
    options = parser.parse_args()
    # Dask would repeat, with tracebacks, what the driver reports in a line.
    logging.disable(logging.ERROR)
    try:
        return drive(options)
    except (CampaignError, OSError) as cause:
        note(f"error: {cause}")
        return BAD_INPUT
    except KeyboardInterrupt:
        note("interrupted; run again to resume")
        return INTERRUPTED


if __name__ == "__main__":
    sys.exit(main())
