"""Solves an MPS file with HiGHS or SCIP on one thread: `peers.py SOLVER MODEL SECONDS`.

Prints one JSON object. Its time leaves out reading the model. Presolve is off, as in the paper.
"""

import json
import sys
import time


def highs(model: str, limit: float) -> tuple[bool, float, float]:
    import highspy

    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    solver.setOptionValue("presolve", "off")
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.setOptionValue("time_limit", limit)
    solver.readModel(model)
    start = time.perf_counter()
    solver.run()
    seconds = time.perf_counter() - start
    proven = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return proven, solver.getInfo().objective_function_value, seconds


def scip(model: str, limit: float) -> tuple[bool, float, float]:
    import pyscipopt

    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.readProblem(model)
    solver.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)  # type: ignore[attr-defined]
    solver.setParam("limits/time", limit)
    start = time.perf_counter()
    solver.optimize()
    return solver.getStatus() == "optimal", solver.getPrimalbound(), time.perf_counter() - start


if __name__ == "__main__":
    result = {"highs": highs, "scip": scip}[sys.argv[1]](sys.argv[2], float(sys.argv[3]))
    print(json.dumps(dict(zip(["proven", "cost", "seconds"], result))))
