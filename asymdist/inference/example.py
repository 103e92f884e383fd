"""Real data that need no download."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


def example_data() -> pd.DataFrame:
    """Monthly United States data from 1926-07, in percent, as the arch package ships them.

    Returns
    -------
    pandas.DataFrame
        ``excess_return`` (the market less the T-bill) and ``tbill`` are Kenneth French's, for
        one month. ``AAA`` and ``BAA`` are Moody's yields on corporate bonds, for a year.

    Examples
    --------
    >>> list(example_data())
    ['excess_return', 'tbill', 'AAA', 'BAA']
    """
    from arch.data import default, frenchdata

    names = {"Mkt-RF": "excess_return", "RF": "tbill"}
    returns = frenchdata.load()[list(names)].rename(columns=names)
    return returns.join(default.load(), how="inner").to_period("M").rename_axis("month")
