"""What a program can see of asymdist. Run as a script, this records a release.

To record one, put a checkout of it first on the path:

    PYTHONPATH=CHECKOUT python tests/contract/observation.py tests/contract/VERSION
"""

import contextlib
import dataclasses
import inspect
import io
import json
import sys
import tempfile
import typing
import warnings
from pathlib import Path

import typer.main

import asymdist
from asymdist.cli.commands import app
from asymdist.cli.main import main

FUNCTIONALS = """
import asymdist, scipy.stats

@asymdist.functional(tail="both", stationary=scipy.stats.norm())
def t_ratio(path, trend):
    J = path.detrend(path.J, trend)
    return path.ito(J, path.W_y) / path.integral(J**2) ** 0.5

def peak(path, power=2, level=1.0):
    return level * (abs(path.W_y - path.time * path.W_y[-1]) ** power).max()

def shifted(path, drift: float = 0.0, dim: int = 1):
    return ((path.brownian(dim)[-1] + drift) ** 2).sum()

@asymdist.functional(quadratic=True)
def energy(path, weight: float = 1.0):
    return path.integral(path.J**2) + weight * path.J[-1] ** 2
"""
_LAW = "--c-x=0,-5 --rho-xy -0.6 --rho-xeta -0.3"
_DATA = "test data.csv --y excess_return --x DFY=BAA-AAA --from 1990-01"
_STUDY = "montecarlo --nobs 80 --reps 200"
# Paths in single precision, whose last bits depend on the processor.
SIMULATED = {
    "table": f"table lm wald sum product lt {_LAW} --model intercept,demeaned --reps 8000",
    "far-windows": "table lm lt --c-x=-5,-inf --rho-xeta 0.4 --windows origin,far --reps 8000",
    "recipe": "table lm --c-x -5 --recipe paper --steps 100 --reps 8000",
    "tol": "table lm --c-x -5 --prob 0.9 --tol 2%",
    "alternative": f"table lm wald {_LAW} --alternative break --g 0,4 --tau 0.3 --reps 8000",
    "catalogue": "table df kpss --c-x=0,-5 --trend c,ct --reps 8000",
    "functional": "table mine.py:t_ratio mine.py:peak --c-x=-5,-inf --rho-xy -0.9 --reps 8000",
    "size": f"size lm product {_LAW} --method subsampling,hybrid,stationary --reps 8000",
    "both-tails": "size mine.py:t_ratio --c-x=-5,-inf --rho-xy -0.9 --reps 8000",
    "validity": "validity lm --rho-xy -0.6 --method subsampling,size-corrected --reps 8000",
    "power": "power lm wald --c-x -5 --nobs 500 --omega 0,0.05 --method exact,hybrid --reps 8000",
    "uncovered": "critical sum --c-x -5 --rho-yeta 0.4 --reps 8000",
    # From 0.3.0.
    "own-parameters": "table mine.py:shifted --param drift=0,0.5,1 --dim 2 --reps 8000",
    "more-laws": "table johansen-trace engle-granger exp-wald sadf --dim 2 --reps 4000",
    "integrated": "table sum product --c-x=0,-5 --rho-xy -0.6 --rho-xeta=0,-0.3 --reps 8000",
    "null": "power df --null c_x=0 --c-x=0,-10 --reps 8000",
    "own-pvalue": "pvalue mine.py:shifted 0.5 4 30 --param drift=0.5 --reps 8000",
}
DETERMINISTIC = {
    "exact": "table lm wald sum product lt --c-x=-inf",
    "critical": f"critical lm wald sum product lt {_LAW} --model no-intercept,demeaned",
    "critical-catalogue": "critical df kpss --c-x=2,-7,-3000 --trend n,ct --prob 1e-5,0.5,0.95",
    "pvalue": "pvalue product 0.1 1.3 40 --c-x=-7,-inf --rho-xy 0.5",
    "pvalue-lower": "pvalue df -2.9 0.3 --trend ct",
    "user-table": "critical lm --c-x -7 --rho-xy 0.4 --table table-v1.json",
    "test": f"{_DATA} --x tbill",
    "test-laws": f"{_DATA} --tests lm,wald,lt --model demeaned"
    " --method asymptotic,size-corrected,stationary",
    "test-plain": f"{_DATA} --tests lm,lt --plain --block 40 --model no-intercept --level 10%",
    "test-bootstrap": f"{_DATA} --method bootstrap --draws 99",
    "test-fixed-regressor": f"{_DATA} --method fixed-regressor --draws 99",
    "test-size": f"{_DATA} --tests wald --block 40 --check-size --size-reps 40",
    "study": f"{_STUDY} --dgp 2,common --omega2 0,0.1 --method hybrid,size-adjusted",
    "study-changed": f"{_STUDY} --dgp 5 --df 5 --x-mean 3 --alternative break --omega2 9",
    "study-bootstrap": f"{_STUDY} --dgp common --method bootstrap,fixed-regressor --draws 39",
    # From 0.3.0.
    "laws": "laws",
    "critical-more": "critical sup-wald exp-wald nyblom qll johansen-max fixed-b gsadf --dim 1,3",
    "critical-roots": "critical df-coef df-gls ers predictive-t --c-x=0,-7 --rho-xy -0.9",
    "pvalue-both": "pvalue predictive-t -3 0.2 9 --c-x=-7,-inf --rho-xy -0.9",
    "pvalue-numerical": "pvalue kpss 0 0.1 0.5 4",
    "quadratic": "table mine.py:energy --c-x -2 --param weight=0,1",
    "size-stored": "size lm wald predictive-t --c-x=0,-7,-inf --rho-xy -0.6 --rho-xeta -0.3"
    " --method subsampling,hybrid,size-corrected,stationary",
    "validity-stored": "validity lm wald --rho-xy -0.6 --rho-xeta -0.9 --windows origin",
    "null-numerical": "power df-coef --null c_x=0 --c-x=0,-10",
    "test-drift": f"{_DATA} --tests drift,wald --method wild,ivx --draws 99",
    "predictability": "predictability data.csv --y excess_return --x tbill --draws 99",
    "analyze": "analyze data.csv --y excess_return --x DFY=BAA-AAA --from 1990-01 --draws 99",
    "study-drift": f"{_STUDY} --dgp leverage --tests drift --draws 39",
}
COMMANDS = SIMULATED | DETERMINISTIC
CHECKPOINTED = (
    *("tol", "alternative", "catalogue", "functional", "both-tails", "validity"),
    *("study-changed", "study-bootstrap", "own-parameters", "integrated", "null", "study-drift"),
)
# The command whose table a release stored, and a look-up in it.
SAVED = {
    "integrated": "critical sum product --c-x -2 --rho-xy -0.6 --rho-xeta -0.3",
    "own-parameters": "pvalue mine.py:shifted 7 9 --param drift=0.7 --dim 2",
    "catalogue": "critical df --c-x -2 --trend ct",
    "more-laws": "critical johansen-trace engle-granger --dim 2",
}


def run(line, *more):
    """The standard output of a command that succeeds."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = main([*line.split(), *map(str, more)])
    assert status == 0, err.getvalue()
    return out.getvalue()


def write_inputs():
    """Write what the commands read into the current folder."""
    Path("mine.py").write_text(FUNCTIONALS)
    Path("table-v1.json").write_bytes(
        (Path(__file__).parents[1] / "data" / "table-v1.json").read_bytes()
    )
    run("example --out data.csv")


def output(name, *more):
    """A command's CSV columns, the keys of its JSON, and its rows without their prose."""
    return _observed(COMMANDS[name], *more)


def look_up(table):
    """The same for a look-up in a stored table."""
    return _observed(SAVED[table.stem.removeprefix("table-")], "--table", table)


def _observed(line, *more):
    document = json.loads(run(line, "--format", "json", *more))
    prose = ("note", "cautions", "sentence")
    return {
        "columns": run(line, "--format", "csv", *more).splitlines()[0].split(","),
        "keys": sorted(set(_keys(document))),
        "format": [document["format"], document["format_version"]],
        "rows": [
            {key: value for key, value in row.items() if key not in prose}
            for row in document["rows"] + document.get("detections", [])
        ],
    }


def _keys(value, prefix=""):
    if isinstance(value, list):
        for item in value:
            yield from _keys(item, prefix)
    for key, item in value.items() if isinstance(value, dict) else ():
        yield prefix + key
        yield from _keys(item, f"{prefix}{key}.")


def flags():
    """For each command, what each flag takes: nothing, one value or many."""

    def takes(option):
        many = option.multiple or option.nargs == -1
        return "nothing" if getattr(option, "is_flag", False) else "many" if many else "one"

    root = typer.main.get_command(app)
    return {
        name: {
            flag: [takes(option), option.required]
            for option in command.params
            for flag in (*option.opts, *option.secondary_opts)
        }
        for name, command in {"": root, **root.commands}.items()
    }


def signatures():
    """The arguments of each exported function, constructor and method."""
    found = {}
    for name in asymdist.__all__:
        exported = getattr(asymdist, name)
        if inspect.isfunction(exported) or dataclasses.is_dataclass(exported):
            found[name] = _arguments(exported)
        for own, method in inspect.getmembers(exported, inspect.isfunction):
            if not own.startswith("_") or own in ("__call__", "__float__"):
                found[f"{name}.{own}"] = _arguments(method)
    return found


def _arguments(function):
    """For each: its place, unless it is a keyword only; and its default."""
    found = {}
    for place, (name, p) in enumerate(inspect.signature(function).parameters.items()):
        if p.kind is p.VAR_KEYWORD:
            hint = (
                eval(p.annotation, function.__globals__)
                if isinstance(p.annotation, str)
                else p.annotation
            )
            keywords = [k for group in typing.get_args(hint) for k in group.__annotations__]
            found |= {keyword: [None, "optional"] for keyword in keywords}
        elif not name.startswith("_"):
            default = "required" if p.default is p.empty else repr(p.default)
            found[name] = [None if p.kind is p.KEYWORD_ONLY else place, default]
    return found


def attributes():
    """The attributes of each exported class."""
    classes = (getattr(asymdist, name) for name in asymdist.__all__)
    return {
        one.__name__: sorted(
            name
            for name in {*dir(one), *getattr(one, "__dataclass_fields__", ())}
            if not name.startswith("_") and name not in dir(Exception)
        )
        for one in classes
        if inspect.isclass(one)
    }


def records():
    """Objects that results hand out, though their classes are not exported."""
    data = asymdist.simulate_data(1, nobs=80)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", asymdist.AsymdistWarning)
        return {
            "law of sum": asymdist.limit("sum", c_x=-3, rho_xy=0.5).law,
            "law of df": asymdist.limit("df", trend="ct").law,
            "law of kpss": asymdist.limit("kpss").law,
            "design": data.design,
            "settings of a table": asymdist.quantile_table("wald", workers=1).settings,
            "settings of a test": asymdist.constancy_test(data.y[0], data.x[0], workers=1).settings,
        }


def numbers():
    """From the functions that no command prints."""
    data = asymdist.example_data()
    law = asymdist.limit("lm", c_x=-7, rho_xy=-0.5)
    paths = asymdist.simulate_paths(-5, rho_xy=-0.6, rho_yeta=0.2, reps=2, steps=50)
    found = asymdist.persistence_interval(data.BAA - data.AAA)
    samples = [asymdist.simulate_data(dgp, omega2=0.1, reps=2) for dgp in (3, 6, "common")]
    return {
        "limit": [law.sf(0.4), law.cdf(0.1), law.isf(0.01), law.ppf_se(0.9), law.rvs(None, 1)],
        "simulate_paths": [v[1, -1] for v in (paths.J, paths.W_x, paths.W_y, paths.W_eta)],
        "persistence_interval": [found.lower, found.upper, found.statistic, found.lags],
        "simulate_data": [v[1, -1] for some in samples for v in (some.y, some.x)],
        "read_data": asymdist.read_data("data.csv").sum().tolist(),
    }


def record(folder):
    """Write the surface, the numbers and the stored files of the asymdist that was imported."""

    def write(name, entries):
        lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        (folder / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")

    folder.mkdir()
    write_inputs()
    for observe in (flags, signatures, attributes, numbers):
        write(observe.__name__, observe())
    write("names", {"exported": asymdist.__all__})
    write("records", {name: dataclasses.asdict(one) for name, one in records().items()})
    write("outputs", {name: output(name) for name in COMMANDS})
    for name in CHECKPOINTED:
        run(COMMANDS[name], "--checkpoint", folder / f"{name}.sqlite")
    tables = {folder / f"table-{name}.{kind}": name for name in SAVED for kind in ("csv", "json")}
    for table, name in tables.items():
        run(COMMANDS[name], "--out", table)
    write("look-ups", {table.name: look_up(table) for table in tables})


if __name__ == "__main__":
    target = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        record(target)
