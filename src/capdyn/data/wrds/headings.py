"""The headings of a workbook from WRDS's web form, as the column names that they stand for.

Today's form writes `(gvkey) Global Company Key`. The older one wrote the label alone, and gave a quarterly
item the label of its annual twin.
"""

import re
from collections.abc import Sequence

from capdyn.data.wrds.layouts import recognise

_LINK = """
    gvkey Global Company Key
    gvkey Standard and Poor's Identifier
    lpermno Historical CRSP PERMNO Link to COMPUSTAT Record
    lpermco Historical CRSP PERMCO Link to COMPUSTAT Record
    linktype Link Type Code
    linktype Link Type Codd
    linkprim Primary Link Marker
    linkdt First Effective Date of Link
    linkenddt Last Effective Date of Link
    liid Security-level Identifier
"""
_COMPUSTAT = """
    datadate Data Date
    indfmt Industry Format
    datafmt Data Format
    popsrc Population Source
    fyr Fiscal Year-end Month
    conm Company Name
    tic Ticker Symbol
    costat Active/Inactive Status Marker
    sic Standard Industry Classification Code
    dlrsn Research Co Reason for Deletion
"""
_ANNUAL = """
    fyear Data Year - Fiscal
    consol Level of Consolidation - Company Annual Descriptor
    curcd ISO Currency Code
    sich Standard Industrial Classification - Historical
    aoloch Assets and Liabilities - Other - Net Change
    apalch Accounts Payable and Accrued Liabilities - Increase/(Decrease)
    at Assets - Total
    capx Capital Expenditures
    capxv Capital Expend Property, Plant and Equipment Schd V
    ceq Common/Ordinary Equity - Total
    csho Common Shares Outstanding
    dltt Long-Term Debt - Total
    dp Depreciation and Amortization
    dpc Depreciation and Amortization (Cash Flow)
    esubc Equity in Net Loss - Earnings
    fopo Funds from Operations - Other
    ib Income Before Extraordinary Items
    ibc Income Before Extraordinary Items (Cash Flow)
    invch Inventory - Decrease (Increase)
    invt Inventories - Total
    itcb Investment Tax Credit (Balance Sheet)
    lt Liabilities - Total
    ni Net Income (Loss)
    oancf Operating Activities - Net Cash Flow
    oiadp Operating Income After Depreciation
    oibdp Operating Income Before Depreciation
    ppegt Property, Plant and Equipment - Total (Gross)
    ppent Property, Plant and Equipment - Total (Net)
    ppevbb Property, Plant and Equipment - Beginning Balance (Schedule V)
    ppeveb Property, Plant and Equipment - Ending Balance (Schedule V)
    ppevo Property, Plant and Equipment - Other Changes (Schedule V)
    ppevr Property, Plant and Equipment - Retirements (Schedule V)
    prcc_f Price Close - Annual - Fiscal
    pstk Preferred/Preference Stock (Capital) - Total
    pstkl Preferred Stock - Liquidating Value
    pstkrv Preferred Stock - Redemption Value
    recch Accounts Receivable - Decrease (Increase)
    sale Sales/Turnover (Net)
    seq Stockholders Equity - Parent
    sppe Sale of Property
    sppiv Sale of Property, Plant and Equipment and Investments - Gain (Loss)
    txach Income Taxes - Accrued - Increase/(Decrease)
    txdb Deferred Taxes (Balance Sheet)
    txdc Deferred Taxes (Cash Flow)
    txditc Deferred Taxes and Investment Tax Credit
    xidoc Extraordinary Items and Discontinued Operations (Cash Flow)
"""
_QUARTERLY_ONLY = """
    fqtr Fiscal Quarter
    consol Level of Consolidation - Company Interim Descriptor
    datacqtr Calendar Data Year and Quarter
    datafqtr Fiscal Data Year and Quarter
    rdq Report Date of Quarterly Earnings
"""
_QUARTERLY = """
    fyearq Fiscal Year
    curcdq ISO Currency Code
    atq Assets - Total
    capxy Capital Expenditures
    ceqq Common/Ordinary Equity - Total
    ibcomq Income Before Extraordinary Items - Available for Common
    invtq Inventories - Total
    ltq Liabilities - Total
    pstkq Preferred/Preference Stock (Capital) - Total
    pstkrq Preferred/Preference Stock - Redeemable
    seqq Stockholders Equity > Parent > Index Fundamental > Quarterly
    seqq Stockholders Equity - Parent
    txdbq Deferred Taxes - Balance Sheet
    txditcq Deferred Taxes and Investment Tax Credit
"""
_CRSP = """
    date Names Date
    permco CRSP Permanent Company Number
    ret Returns
    ret Holding Period Return
    retx Returns without Dividends
    prc Price or Bid/Ask Average
    shrout Shares Outstanding
    shrcd Share Code
    exchcd Exchange Code
    siccd Standard Industrial Classification Code
    siccd SIC Code
    dlret Delisting Return
    dlstcd Delisting Code
    mthcaldt Monthly Calendar Date
    mthret Monthly Total Return
    mthprc Monthly Price
    mthcap Monthly Market Capitalization
    mthdelflg Monthly Delisting Flag
    sharetype Share Type
    securitytype Security Type
    securitysubtype Security Sub-Type
    usincflg US Incorporation Flag
    issuertype Issuer Type
    primaryexch Primary Exchange
    tradingstatusflg Trading Status Flag
    conditionaltype Conditional Type
"""
_NAMED = re.compile(r"\((\w+)\) .*|(\w+) -- .*")
_NAMED_LAST = re.compile(r".* \((\w+)\)")


def _letters(text: str) -> str:
    """Labels differ in their punctuation from one year's form to the next."""
    return re.sub("[^a-z0-9]", "", text.lower())


def _by_label(*lists: str) -> dict[str, str]:
    lines = (line.split(maxsplit=1) for text in lists for line in text.strip().splitlines())
    return {_letters(label): name for name, label in lines}


_QUARTERLY_SIGNS = _by_label(_QUARTERLY_ONLY)
_LABELS = {
    "annual": _by_label(_LINK, _COMPUSTAT, _ANNUAL),
    "quarterly": _by_label(_LINK, _COMPUSTAT, _QUARTERLY_ONLY, _QUARTERLY),
    "stocks": _by_label(_CRSP),
}
_KNOWN = {"permno", *(name for labels in _LABELS.values() for name in labels.values())}


def column_names(keys: Sequence[str]) -> list[str]:
    """Lower-case headings as WRDS's names, if that makes them a WRDS table; else as they are."""
    if not recognise(_as_wrds_names([key for key in keys if key.islower()])):
        return list(keys)  # without a look at each number, since this is asked of rows of data too
    return _as_wrds_names(keys)


def _as_wrds_names(keys: Sequence[str]) -> list[str]:
    names = [_stated_name(key) for key in keys]
    plain = set(map(_letters, names))
    quarterly = plain & {*_QUARTERLY_SIGNS, *_QUARTERLY_SIGNS.values()} - {"consol"}
    table = (
        "stocks" if "permno" in names and "datadate" not in plain else "quarterly" if quarterly else "annual"
    )
    # A column under its own name is never displaced by a label.
    labels = {label: name for label, name in _LABELS[table].items() if name not in names}
    return [labels.get(_letters(name), name) for name in names]


def is_bare_label(heading: str) -> bool:
    return " " in _stated_name(heading.lower())


def _stated_name(key: str) -> str:
    if found := _NAMED.fullmatch(key):
        return found[1] or found[2]
    found = _NAMED_LAST.fullmatch(key)
    return found[1] if found and found[1] in _KNOWN else key
