import os
import time

import psutil
import pytest

from evenreach_worker.solver.backends.forked import Forked


def sleep_after_sending_id(send):
    send(os.getpid())
    time.sleep(600)


def has_ended(process_id):
    try:
        return psutil.Process(process_id).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_messages_arrive_in_order_and_then_the_connection_closes():
    with Forked(lambda send: [send(1), send("two")]) as child:
        assert [child.connection.recv(), child.connection.recv()] == [1, "two"]
        with pytest.raises(EOFError):
            child.connection.recv()


def test_leaving_the_block_ends_the_child():
    with Forked(sleep_after_sending_id) as child:
        process_id = child.connection.recv()
    assert not psutil.pid_exists(process_id)


def test_an_error_in_the_child_only_closes_the_connection():
    with Forked(lambda send: send(1 / 0)) as child, pytest.raises(EOFError):
        child.connection.recv()


def test_an_interrupt_before_the_solver_listens_is_ignored(capfd):
    for _ in range(20):
        with Forked(lambda send: send("unharmed")) as child:
            child.interrupt()
            assert child.connection.recv() == "unharmed"
    assert capfd.readouterr().err == ""


@pytest.mark.skipif(not psutil.LINUX, reason="Elsewhere the supervisor ends the process group")
def test_a_child_dies_with_its_parent():
    def start_grandchild(send):
        with Forked(sleep_after_sending_id) as grandchild:
            send(grandchild.connection.recv())
            time.sleep(600)

    with Forked(start_grandchild) as child:
        process_id = child.connection.recv()
    give_up = time.monotonic() + 30
    while not has_ended(process_id) and time.monotonic() < give_up:
        time.sleep(0.01)
    assert has_ended(process_id)
