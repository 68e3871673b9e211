"""Run codac for the benchmarks, in a process of its own: importing it leaves the thread rounding upward.

Each line of input is a JSON request [name, argument, ...], and gets one line of JSON back. `run` repeats the job
that the last other request prepared.
"""

import json
import sys
import timeit

import codac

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
    names = dict(NAMES)
    exec(program["source"], names)
    expression = names["formula"](*leaves, *(codac.Interval(*ends) for ends in program["constants"]))
    return codac.AnalyticFunction(parameters, expression).eval, [(codac.EvalMode.NATURAL, *box) for box in values]


def serve():
    job = None
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        if name == "run":
            job()
            answer = None
        else:
            job, answer = {"statement": prepare_statement, "formulas": prepare_formulas}[name](*arguments)
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    serve()
