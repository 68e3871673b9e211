"""A real Dask cluster of processes on the loopback interface."""

import json
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from types import SimpleNamespace

import numpy as np
import pytest

import ogcore as og
from support.processes import PATIENCE, python, saved_nodes, solve_comb, wait_until
from support.solving import COMB_ROOTS, ENDLESS, assert_certifies, comb, effort_for, lattice, save_cut_at_roots

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.slow

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dask")
    contact = folder / "scheduler.json"
    with ExitStack() as stack:

        def dask(*arguments):
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            return stack.enter_context(python("-m", "dask", *arguments, *LOOPBACK, **quiet))

        dask("scheduler", "--port", 0, "--scheduler-file", contact)
        wait_until(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        options = ("--nthreads", 1, "--no-nanny", "--local-directory", folder)
        workers = [dask("worker", address, *options) for _ in range(2)]
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=PATIENCE)
        yield SimpleNamespace(address=address, client=client, workers=workers)


def test_roots_on_the_borders_between_units_count_once(cluster, tmp_path):
    system, roots = lattice(12)
    save_cut_at_roots(system, 12, tmp_path / "state")
    result = og.solve(system, executor=cluster.client.get_executor(), checkpoint=tmp_path / "state")
    assert_certifies(result, roots)
    assert (result.solutions.mean(axis=2).round() == roots).all()


def test_a_lambda_travels(cluster):
    system = og.System("x^2 = 4", {"x": (-5, 5)})
    strategy = [lambda box: None if box[0, 1] < 0 else box, og.HC4(system)]
    assert_certifies(og.solve(system, strategy, executor=cluster.client.get_executor()), [2])


def test_the_client_itself_is_not_an_executor(cluster):
    with pytest.raises(TypeError, match="get_executor"):
        og.solve(comb(), executor=cluster.client)


def test_no_task_outlives_a_timeout(cluster):
    """With so many out, most are still queued at the end. Each would search for a while if it were let."""
    executor = cluster.client.get_executor()
    assert og.solve(comb(ENDLESS), executor=executor, workers=40, timeout=3).reason == "timeout"
    wait_until(lambda: not any(cluster.client.processing().values()))
    assert not any(future.status == "pending" for future in executor._futures)
    executor.shutdown()


def test_the_command_line(cluster):
    with python(*solve_comb(30, "--scheduler", cluster.address, "--json")) as child:
        out, err = child.communicate(timeout=PATIENCE)
    assert (child.returncode, err) == (0, "")
    assert (np.mean(json.loads(out)["solutions"], axis=2).round() == COMB_ROOTS).all()


def test_a_worker_killed_in_mid_search(cluster, tmp_path):
    path, system = tmp_path / "state", comb(effort_for(3))
    with ThreadPoolExecutor(1) as background:
        executor = cluster.client.get_executor()
        search = background.submit(og.solve, system, executor=executor, checkpoint=path, timeout=PATIENCE)
        wait_until(lambda: saved_nodes(path) > 0 and all(cluster.client.processing().values()) or search.done())
        cluster.workers[0].kill()
        assert not search.done()
        assert_certifies(search.result(), COMB_ROOTS)
