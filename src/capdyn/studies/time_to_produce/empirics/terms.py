"""The regressors of (B.32) and the columns of Table C.1, which allow delays of up to four quarters."""

LONGEST_DELAY = 4
LEADS = {
    "mb": range(1 - LONGEST_DELAY, LONGEST_DELAY + 2),
    "net_income": range(1, 2 * LONGEST_DELAY + 2),
    "investment": range(1, LONGEST_DELAY + 1),
}


def term(variable: str, lead: int = 0) -> str:
    """As in `mb(t-3)`, `mb(t)` and `net_income(t+1)`."""
    return f"{variable}(t{lead:+d})" if lead else f"{variable}(t)"


def terms(variable: str) -> list[str]:
    return [term(variable, lead) for lead in LEADS[variable]]


SIZE, INVENTORY, INVESTMENT_RATE = term("log_size"), term("inventory"), term("investment_rate")
REGRESSORS = [SIZE, *terms("mb"), INVENTORY, *terms("net_income"), *terms("investment"), INVESTMENT_RATE]
MODELS = {1: terms("mb"), 2: [SIZE, *terms("mb"), INVENTORY], 3: REGRESSORS[:-1], 4: REGRESSORS}
PANELS = {"A": "all stocks", "B": "manufacturing"}


def column_name(panel: str, model: int) -> str:
    return f"{panel} ({model})"
