"""Simulated stand-ins for the files that the documentation's examples read."""

import pandas as pd

import capdyn
from capdyn.data.macro.writers import write_fred_csv, write_fred_qd
from capdyn.data.series import to_quarterly
from capdyn.data.wrds.writers import write_links, write_monthly, write_quarterly
from capdyn.studies.time_to_build import sample as economy_sample
from capdyn.studies.time_to_produce import sample as firm_sample


def write_example_files(folder):
    economy = economy_sample.simulate(seed=0)
    write_fred_csv(folder / "data/raw/macro/fred/CPIAUCSL.csv", "CPIAUCSL", economy["prices"])
    accounts = pd.DataFrame({"GDPC1": economy["gdp"], "PNFIx": economy["investment"]})
    write_fred_qd(folder / "fred_qd.csv", accounts.apply(to_quarterly))
    settings = capdyn.default_settings("time_to_produce")
    firms = firm_sample.simulate(settings.sample.replace(firms=400), settings.panel, seed=0)
    write_monthly(folder / "crsp.csv", firms.stocks, seed=0)
    write_quarterly(folder / "fundq.csv", firms.accounts, seed=0)
    write_links(folder / "link.csv", firms.links, seed=0)
    return folder
