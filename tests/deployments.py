"""Station lists the size of the three deployments, for the examples in config/examples."""

import numpy as np
import yaml

from recordings import REPOSITORY

_STATION = """<Station code="S{number:04}"><Latitude>{lat}</Latitude><Longitude>{lon}</Longitude>
<Elevation>0</Elevation><Site><Name/></Site><Channel code="HHZ" locationCode="">
<Latitude>{lat}</Latitude><Longitude>{lon}</Longitude><Elevation>0</Elevation><Depth>0</Depth>
<Response><InstrumentSensitivity><Value>1e9</Value><Frequency>1</Frequency>
<InputUnits><Name>M/S</Name></InputUnits><OutputUnits><Name>COUNTS</Name></OutputUnits>
</InstrumentSensitivity></Response></Channel></Station>"""
_XML = """<FDSNStationXML xmlns="http://www.fdsn.org/xml/station/1" schemaVersion="1.1">
<Source>test</Source><Created>2021-01-01T00:00:00</Created><Network code="XX">{}</Network>
</FDSNStationXML>"""


def station_xml(places):
    stations = (_STATION.format(number=n, lon=lon, lat=lat) for n, (lon, lat) in enumerate(places))
    return _XML.format("".join(stations))


def prepare(name, folder):
    """Writes the metadata that an example names, and returns its config."""
    folder.mkdir(parents=True, exist_ok=True)
    if name == "continental":
        (folder / "metadata").mkdir()
        places = np.random.default_rng(0).uniform([-5, 34], [31, 53], (1960, 2))
        (folder / "metadata" / "all.xml").write_text(station_xml(places))
    elif name == "nodal":
        rows = [
            f"XX,S{n:04},{48.33 + n // 70 * 0.0018},{16.65 + n % 70 * 0.0027}" for n in range(4907)
        ]
        (folder / "stations.csv").write_text(
            "\n".join(["network,station,latitude,longitude", *rows])
        )
        (folder / "geophone.xml").write_text(station_xml([(16.7, 48.4)]))
    else:
        rows = [f"XX,S{n:03},{n * 13.716},0" for n in range(512)]
        (folder / "line.csv").write_text("\n".join(["network,station,x,y", *rows]))
        rows = [f"{n + 1},XX,S{n:03}" for n in range(512)]
        (folder / "traces.csv").write_text("\n".join(["trace,network,station", *rows]))
    return yaml.safe_load((REPOSITORY / "config" / "examples" / f"{name}.yaml").read_text())
