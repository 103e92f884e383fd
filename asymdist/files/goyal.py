"""The response and predictors that published studies build from well-known files."""

from asymdist.files.preset import Preset


def _goyal(price: str, market_return: str) -> dict[str, str]:
    """The log equity premium and the 14 predictors of Welch and Goyal (2008).

    The ratios are built from prices, dividends and earnings in both layouts of the file, because
    the ratios that the later layout supplies are not in logs.
    """
    return {
        "premium": f"log(1 + {market_return}) - log(1 + Rfree)",
        "BM": "`b/m`",
        "DE": "log(D12 / E12)",
        "DP": f"log(D12 / {price})",
        "DY": f"log(D12 / lag({price}))",
        "EP": f"log(E12 / {price})",
        "DFR": "corpr - ltr",
        "DFY": "BAA - AAA",
        "INFL": "infl",
        "LTR": "ltr",
        "LTY": "lty",
        "NTIS": "ntis",
        "SVAR": "svar",
        "TBL": "tbl",
        "TMS": "lty - tbl",
    }


PRESETS = {
    "goyal": Preset(
        name="goyal",
        y_name="premium",
        layouts={
            "PredictorData": _goyal("Index", "CRSP_SPvw"),
            "Goyal-Welch-Zafirov": _goyal("price", "ret"),
        },
    )
}
