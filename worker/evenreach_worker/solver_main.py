"""The solver process: warms up, then carries out one order after another."""

import faulthandler
import pickle
import socket
import sys
import threading
import time
import traceback
from collections.abc import Callable
from functools import partial

from evenreach.errors import InputError
from evenreach.events import Stage
from evenreach.results.build import evaluate
from evenreach_worker import messages
from evenreach_worker.resumption import resume
from evenreach_worker.solver.solve import solve, warm_up, warm_up_for


def main(descriptor: int) -> None:
    faulthandler.enable()
    channel = socket.socket(fileno=descriptor)
    incoming, outgoing = channel.makefile("rb"), channel.makefile("wb")
    lock = threading.Lock()

    def send(message: object) -> None:
        with lock:
            messages.send(outgoing, message)

    warm_up(partial(_report_compiling, send))
    send(messages.Warm())
    while incoming.peek(1):
        send(_carry_out(pickle.load(incoming), send))


def _report_compiling(send: Callable[[object], None], share: float) -> None:
    send(Stage("compiling the solver", share))


def _carry_out(order: messages.Order | messages.Prepare, send: Callable[[object], None]) -> object:
    if isinstance(order, messages.Order) and order.request.kind == "solve":
        warm_up_for(order.request.problem, partial(_report_compiling, send))
    began = time.monotonic()
    send(messages.Began(began))
    try:
        if isinstance(order, messages.Prepare):
            # The readers take long to import, and most processes never need them.
            from evenreach_worker.preparation import prepare

            send(prepare(order.work, order.resources, send))
        elif (request := order.request).simulation is not None:
            from evenreach_worker.simulation.simulate import simulate

            send(simulate(request, order.resources, send))
        elif request.centers is not None:
            send(evaluate(request.problem, request.centers))
        else:
            solve(
                request.problem,
                request.options,
                began + order.seconds,
                resume(request.problem, order.start, send),
                start=order.start,
                resources=order.resources,
            )
    except InputError as error:
        return messages.Refused(error.faults)
    except Exception as error:
        summary = f"{type(error).__name__}: {error}"
        return messages.Raised(summary, traceback.format_exc(), isinstance(error, MemoryError))
    return messages.Done()


if __name__ == "__main__":
    main(int(sys.argv[1]))
