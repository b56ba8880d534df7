"""What an analyst writes today: read with pandas, `to_sql`, and a scipy fit for each station and month."""

import sys

import pandas as pd
from scipy.stats import weibull_min
from sqlalchemy import create_engine

path, url = sys.argv[1:]
frame = pd.read_csv(path, skiprows=1, low_memory=False)
frame = frame[frame["station_id"] != "station_id"]
frame["data"] = pd.to_datetime(frame["data"], format="%m/%d/%Y %I:%M:%S %p")
frame = frame[["station_id", "data", "dd", "ff", "t", "p0"]].astype(
    {"station_id": int, "dd": float, "ff": float, "t": float, "p0": float}
)
engine = create_engine(url.replace("postgresql://", "postgresql+psycopg://"))
frame.to_sql("observations", engine, index=False, chunksize=50_000)

windy = frame[frame["ff"] > 0]
fits = [
    (station, str(month), *weibull_min.fit(speeds, floc=0))
    for (station, month), speeds in windy.groupby(["station_id", windy["data"].dt.to_period("M")])["ff"]
]
pd.DataFrame(fits, columns=["station_id", "month", "k", "location", "c"]).to_sql("fits", engine, index=False)
