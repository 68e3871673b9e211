"""Run codac for the benchmarks, in a process of its own: importing it leaves the thread rounding upward.

Each line of input is a JSON request [name, argument, ...], and gets one line of JSON back. `run` repeats the job
that the last other request prepared.
"""

import json
import pickle
import sys
import time
import timeit

import codac

import ogcore.interop.codac

NAMES = {**vars(codac), "pown": codac.pow}
MOST_SCALAR_ARGUMENTS = 10


def prepare_statement(statement, operands, count):
    names = {**NAMES, **{name: codac.Interval(*ends) for name, ends in operands.items()}}
    timer = timeit.Timer(statement, globals=names)
    return (lambda: timer.timeit(count)), None


def prepare_formulas(programs, boxes):
    """Also returns each formula's enclosure on the first box."""
    calls = [_calls(program, boxes) for program in programs]

    def job():
        for evaluate, arguments in calls:
            for argument in arguments:
                evaluate(*argument)

    firsts = [evaluate(*arguments[0]) for evaluate, arguments in calls]
    return job, [[value.lb(), value.ub()] for value in firsts]


def _calls(program, boxes):
    """Scalar arguments are about twice as quick as one vector, but eval takes only so many."""
    sides = [[box[column] for column in program["columns"]] for box in boxes]
    n = len(program["columns"])
    if n <= MOST_SCALAR_ARGUMENTS:
        parameters = leaves = [codac.ScalarVar() for _ in range(n)]
        values = [[codac.Interval(*side) for side in box] for box in sides]
    else:
        parameters = [codac.VectorVar(n)]
        leaves = [parameters[0][i] for i in range(n)]
        values = [[codac.IntervalVector(box)] for box in sides]
    function = codac.AnalyticFunction(parameters, _expression(program, leaves))
    return function.eval, [(codac.EvalMode.NATURAL, *box) for box in values]


def _expression(program, leaves):
    names = dict(NAMES)
    exec(program["source"], names)
    return names["formula"](*leaves, *(codac.Interval(*ends) for ends in program["constants"]))


class Idle(codac.Ctc_IntervalVector):
    """What any contractor in Python pays for being called."""

    def contract(self, box):
        return box


class Copying(Idle):
    """And for reading and setting each side, by the quickest calls that codac has."""

    side, lower, upper = codac.IntervalVector.__getitem__, codac.Interval.lb, codac.Interval.ub

    def contract(self, box, side=side, lower=lower, upper=upper, put=codac.Interval.init_from_list):
        for place in range(len(box)):
            found = side(box, place)
            put(found, [lower(found), upper(found)])
        return box


def pave(kind, program, pickled_system, width):
    """One paving of one equation, down to boxes of that width. Answers with its time, and the volume and boxes left."""
    system = pickle.loads(bytes.fromhex(pickled_system))
    if kind == "Mohc":
        contractor = ogcore.interop.codac.contractor(ogcore.Mohc(system))
    elif kind.startswith("CtcInverse"):
        x = codac.VectorVar(len(system.variables))
        function = codac.AnalyticFunction([x], _expression(program, [x[i] for i in program["columns"]]))
        contractor = codac.CtcInverse(function, codac.Interval(0), kind == "CtcInverse")
    else:
        contractor = {"idle": Idle, "copying": Copying}[kind](len(system.variables))
    box = codac.IntervalVector(system.box.tolist())
    start = time.process_time()
    paving = codac.pave(box, contractor, width)
    seconds = time.process_time() - start
    left = paving.boxes(codac.PavingOut.outer)
    return None, [seconds, sum(piece.volume() for piece in left), len(left)]


def serve():
    job = None
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        if name == "run":
            job()
            answer = None
        else:
            job, answer = {"statement": prepare_statement, "formulas": prepare_formulas, "pave": pave}[name](*arguments)
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    serve()
