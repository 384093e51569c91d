"""The driver as a user runs it."""

import asyncio
import fcntl
import importlib
import json
import signal
import socket
import subprocess

import psutil
import pytest
from conftest import DEADLINE, ROOT, TWINS, has_ended, until
from distributed import Client, Event

FLAGS = ["--protocol", "diembft-quorum-2f", "--arrange", "static", "--leaders", "all"]


def finish(driver):
    output, errors = driver.communicate(timeout=DEADLINE)
    assert "Traceback" not in errors
    return driver.returncode, output, errors


def assert_refused(driver, *phrases):
    status, output, errors = finish(driver)
    assert (status, output) == (2, ""), errors
    for phrase in phrases:
        assert phrase in errors


def explore(folder, *flags):
    command = [TWINS, "explore", "--out", folder, *flags]
    return subprocess.run(command, capture_output=True, text=True, timeout=DEADLINE)


def results(folder):
    paths = [folder / "result.json", *folder.glob("*.twins")]
    return {path.name: path.read_bytes() for path in paths}


def assert_matches_one_process(lab, driver):
    alone = lab.folder / "alone"
    expected = explore(alone, *FLAGS)
    status, output, errors = finish(driver)
    assert (status, output) == (1, expected.stdout), errors
    assert "safety-violation-1.twins" in results(alone)
    assert results(lab.out) == results(alone)


@pytest.fixture
def nowhere():
    """An address that is ours, and at which nothing listens."""
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield f"tcp://127.0.0.1:{reserved.getsockname()[1]}"


def test_a_killed_worker_changes_nothing_in_the_result(lab):
    scheduler = lab.scheduler()
    workers = {worker.pid: worker for worker in [lab.worker(), lab.worker()]}
    driver = lab.driver(*FLAGS, twins=lab.holding("2/6"))
    shard = lab.held()
    until(lambda: list(lab.out.glob("shard-*.json")))

    for pid in [scheduler.pid, *workers]:
        connections = psutil.Process(pid).net_connections
        assert {connection.laddr.ip for connection in until(connections)} == {"127.0.0.1"}

    assert not has_ended(shard)
    workers[shard.ppid()].kill()
    until(lambda: has_ended(shard))
    assert_matches_one_process(lab, driver)
    assert lab.started().count("2/6") == 2


@pytest.mark.parametrize("interruption", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_driver_frees_its_worker_and_resumes(lab, shared_cluster, interruption):
    lab.address, twins = shared_cluster, lab.holding("2/3")
    driver = lab.driver(*FLAGS, twins=twins, shards=3)
    shard = lab.held()
    # The only worker is held, so these are all the shards that have finished.
    finished = len(lab.started()) - 1
    until(lambda: len(list(lab.out.glob("shard-*.json"))) == finished)
    driver.send_signal(interruption)
    assert finish(driver)[0] in (130, -signal.SIGKILL)
    until(lambda: has_ended(shard))

    assert_matches_one_process(lab, lab.driver(*FLAGS, "--threads=2", twins=twins, shards=3))
    assert lab.started() == ["0/3", "1/3", "2/3", "2/3"]


def test_a_crashed_shard_is_retried(lab, shared_cluster):
    twins = lab.wrapper('[ "$3" = 1/6 ] && mkdir crashed && kill -KILL $$')
    assert_matches_one_process(lab, lab.driver(*FLAGS, address=shared_cluster, twins=twins))
    assert (lab.folder / "crashed").exists()


def test_a_clean_campaign_prints_json_and_succeeds(lab, shared_cluster):
    flags = ["--protocol", "diembft", "--arrange", "static", "--json"]
    status, output, _ = finish(lab.driver(*flags, address=shared_cluster, shards=1))
    assert status == 0
    assert json.loads(output) == json.loads(explore(lab.folder / "alone", *flags).stdout)


def test_an_inconclusive_shard_is_a_result(lab, shared_cluster):
    twins = lab.wrapper('[ "$1" = explore ] && { "$twins" "$@"; exit 3; }')
    assert_matches_one_process(lab, lab.driver(*FLAGS, address=shared_cluster, twins=twins))


def test_given_scenarios_are_sharded_too(lab, shared_cluster):
    scenarios = lab.folder / "scenarios.jsonl"
    scenarios.write_bytes(subprocess.check_output([TWINS, "generate", *FLAGS[2:]]))
    flags = [*FLAGS[:2], "--input", scenarios]
    assert finish(lab.driver(*flags, address=shared_cluster, shards=2))[0] == 1
    explore(lab.folder / "alone", *flags)
    assert results(lab.out) == results(lab.folder / "alone")


@pytest.mark.parametrize(("status", "runs"), [(2, 1), (101, 3)])
def test_only_crashes_are_retried_and_not_for_ever(lab, shared_cluster, status, runs):
    twins = lab.wrapper(f'[ "$3" = 0/1 ] && echo $3 >> started && echo oops >&2 && exit {status}')
    driver = lab.driver(*FLAGS, address=shared_cluster, twins=twins, shards=1)
    assert_refused(driver, "error: shard 0", "oops")
    assert len(lab.started()) == runs


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("echo twins 0.0.0; exit", "the worker has twins 0.0.0, but the driver has twins"),
        ('[ "$1" = explore ] && set -- "$@" --keep 1', "ran another campaign"),
    ],
)
def test_a_worker_that_differs_is_named(lab, shared_cluster, script, message):
    assert_refused(lab.driver(*FLAGS, address=shared_cluster, twins=lab.wrapper(script)), message)
    assert not list(lab.out.glob("*.json"))


def test_a_worker_without_the_binary_is_named(lab, monkeypatch):
    lab.scheduler()
    lab.worker(PATH=str(lab.folder / "empty"))
    monkeypatch.setenv("PATH", str(lab.wrapper(":").parent), prepend=":")
    assert_refused(lab.driver(*FLAGS, twins="twins"), "on tcp://127.0.0.1:", "cannot run twins")


def test_a_cluster_without_workers_is_given_up(lab):
    lab.scheduler()
    # On a slow machine, connecting can use up so short a timeout.
    for timeout in (2, 10, 60):
        status, _, errors = finish(lab.driver(*FLAGS, timeout=timeout))
        if "cannot reach" not in errors:
            break
    assert status == 2
    assert "error: no workers" in errors


def test_a_lost_scheduler_is_given_up(lab):
    scheduler = lab.scheduler()
    lab.worker()
    twins = lab.holding("0/6")
    driver = lab.driver(*FLAGS, twins=twins, timeout=DEADLINE // 2)
    lab.held()
    scheduler.kill()
    assert_refused(driver, "lost the scheduler")


def test_an_unreachable_scheduler_is_given_up(lab, nowhere):
    assert_refused(lab.driver(*FLAGS, address=nowhere, timeout=1), "cannot reach", nowhere)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--shard=0/2"], "the driver sets --shard"),
        (["--out", "elsewhere"], "the driver sets --out"),
        (["-oelsewhere"], "the driver sets -o"),
        (["--protocol", "nonesuch"], "nonesuch"),
        (["--exec", "echo oops >&2"], "oops"),
    ],
)
def test_bad_flags_are_refused_before_connecting(lab, nowhere, flags, message):
    assert_refused(lab.driver(*flags, address=nowhere), message)
    assert not lab.out.exists()


def test_a_missing_binary_is_named(lab, nowhere):
    assert_refused(lab.driver(address=nowhere, twins="./absent"), "cannot run", "absent")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--keep=1"], "another campaign's result"),
        (["--keep=1", "--shard=0/6"], "another campaign's result"),
        (["--shard=0/2"], "is not one of 6 shards"),
    ],
)
def test_a_folder_of_another_campaign_is_refused(lab, nowhere, flags, message):
    explore(lab.out, *FLAGS, *flags)
    assert_refused(lab.driver(*FLAGS, address=nowhere), message)


def test_a_folder_in_use_is_refused(lab, nowhere):
    lab.out.mkdir()
    with (lab.out / ".driver.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        assert_refused(lab.driver(*FLAGS, address=nowhere), "another driver")


def test_a_hunt_gives_what_its_shards_give_by_hand(lab, shared_cluster):
    def hunt(*flags):
        return lab.driver(*flags, address=shared_cluster, shards=2, hunt=True)

    flags = ["--protocol", "diembft-quorum-2f", "--runs", "20000"]
    alone = lab.folder / "alone"
    for shard in ["0/2", "1/2"]:
        command = [TWINS, "hunt", "--shard", shard, "--out", alone, *flags]
        subprocess.run(command, capture_output=True, timeout=DEADLINE)
    expected = subprocess.run([TWINS, "merge", alone], capture_output=True, text=True)
    status, output, errors = finish(hunt(*flags))
    assert (status, output) == (1, expected.stdout), errors
    assert (lab.out / "safety-violation-1.twins").read_text() in output
    assert "already complete, nothing ran" in finish(hunt(*flags))[2]
    assert_refused(hunt(*flags[:2], "--time=2h"), "another budget")


def test_waiting_for_shards_leaves_no_tasks_behind(shared_cluster, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "cluster")
    driver = importlib.import_module("twins_dask")
    monkeypatch.setattr(driver, "POLL_SECONDS", 0.001)
    with Client(shared_cluster) as client:
        gate, tasks = Event(client=client), []
        submit, nthreads = client.submit, client.nthreads

        def poll():
            tasks.append(len(asyncio.all_tasks(client.loop.asyncio_loop)))
            if len(tasks) == 100:
                gate.set()
            return nthreads()

        monkeypatch.setattr(client, "submit", lambda *_, **__: submit(Event.wait, gate, pure=False))
        monkeypatch.setattr(client, "nthreads", poll)
        assert len(list(driver.gather(client, None, list(range(20)), DEADLINE))) == 20
    assert tasks[99] < tasks[0] + 20
