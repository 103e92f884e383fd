"""Tables 6 and 7: the predictors of Welch and Goyal (2008)."""

from collections.abc import Collection, Iterator

from asymdist.files.dataset import Dataset
from asymdist.files.goyal import PRESETS
from asymdist.files.load import load_dataset
from asymdist.inference.battery import Battery
from asymdist.inference.constancy import examine_dataset
from asymdist.progress import Progress
from asymdist.replication import printed
from asymdist.replication.exhibits import ComparedEntry, Exhibit

DIRECTIONS = (
    "Tables 6 and 7 need Amit Goyal's monthly predictors, which are not ours to distribute. "
    "Download the workbook for Welch and Goyal (2008) from his web page, "
    "sites.google.com/view/agoyal145, and run again with --data FILE. The 2018 edition gives "
    "Table 7 as printed; later ones revise some series."
)
_DECISIONS = {True: "reject", False: "do not reject", None: "not applicable"}
_TOLERANCES = {"c1": 0.03, "c2": 0.03, "root": 0.01}


def read_goyal(path: str) -> Dataset:
    """Read Goyal's predictors over the months of the paper's sample."""
    months = {"start": printed.FIRST_MONTH, "end": printed.LAST_MONTH}
    return load_dataset([path], preset=PRESETS["goyal"], **months)


def empirical_tables(
    data: Dataset, wanted: Collection[str], workers: int, progress: Progress
) -> Iterator[Exhibit]:
    """Table 6, of GARCH fits, and Table 7, of decisions, as far as they are ``wanted``."""
    result = examine_dataset(data, Battery.of(tests=printed.TESTS[:3], workers=workers), progress)
    options = result.settings
    spans = {f"{found.start} to {found.end}" for found in result.diagnostics.values()}
    sample = f"The sample is {' or '.join(sorted(spans))}."
    if "table6" in wanted:
        rows = []
        for name, entries in printed.GARCH.items():
            fit = result.diagnostics[name].garch if name in result.diagnostics else None
            rows += [
                ComparedEntry(
                    case={"predictor": name, "parameter": parameter},
                    ours=getattr(fit, parameter, None),
                    se=0.0,
                    paper=paper,
                    allowed=_TOLERANCES.get(parameter, paper / 2),
                )
                for parameter, paper in zip(("c0", "c1", "c2", "root"), entries, strict=True)
            ]
        rule = (
            f"{sample} Fits vary with the software and the edition of the data, so c0 agrees "
            "within a half of itself, c1 and c2 within 0.03, and the root within 0.01."
        )
        yield Exhibit(tuple(rows), (), options, "table6", "AR(1)-GARCH(1,1) fits", rule)
    if "table7" in wanted:
        rows = [
            ComparedEntry(
                case={"predictor": row.predictor, "test": row.test},
                ours=_DECISIONS[row.reject] if row.pvalue else "not tested",
                paper=_DECISIONS[_printed_decision(row.predictor, row.test)],
            )
            for row in result.rows
        ]
        rule = f"{sample} Decisions are at the 5% level, by the paper's methods."
        title, numbers = "tests of a constant slope", {"tests": result}
        yield Exhibit(tuple(rows), (), options, "table7", title, rule, None, numbers)


def _printed_decision(predictor: str, test: str) -> bool | None:
    if test == "lm":
        return False
    return None if predictor in printed.NOT_RUN else predictor in printed.REJECTED
