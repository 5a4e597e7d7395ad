"""Small StationXML documents, written as text so that faults can be put in."""

import math

import pytest


class Metadata:
    """Builds the parts of a document. The sensor is a 4.5 Hz geophone damped to 0.7."""

    def __init__(self, folder):
        self.folder = folder

    @staticmethod
    def response(gain=1e8, sensitivity=None, unit="M/S", output="COUNTS", sign=1, stages=True):
        units = f"<InputUnits><Name>{unit}</Name></InputUnits>"
        units += f"<OutputUnits><Name>{output}</Name></OutputUnits>"
        at = "<Frequency>1000</Frequency>"
        text = f"<InstrumentSensitivity><Value>{sensitivity or gain}</Value>{at}{units}"
        text += "</InstrumentSensitivity>"
        corner = 2 * math.pi * 4.5
        roots = "<Zero><Real>0</Real><Imaginary>0</Imaginary></Zero>" * 2
        for side in (1, -1):
            imaginary = side * corner * math.sqrt(1 - 0.7**2)
            roots += f"<Pole><Real>{-0.7 * corner}</Real><Imaginary>{imaginary}</Imaginary></Pole>"
        stage = f"""<Stage number="1"><PolesZeros>{units}
            <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
            <NormalizationFactor>{sign}</NormalizationFactor>
            <NormalizationFrequency>900</NormalizationFrequency>{roots}</PolesZeros>
            <StageGain><Value>{gain}</Value>{at}</StageGain></Stage>"""
        return f"<Response>{text}{stage if stages else ''}</Response>"

    @classmethod
    def channel(cls, code="HHZ", location="", start=None, end=None, azimuth=0, dip=-90, **response):
        return f"""<Channel code="{code}" locationCode="{location}" {cls._dates(start, end)}>
            <Azimuth>{azimuth}</Azimuth><Dip>{dip}</Dip><SampleRate>100</SampleRate>
            {cls.response(**response)}</Channel>"""

    @classmethod
    def station(cls, *channels, code="A", latitude=48.0, longitude=16.0, start=None, end=None):
        return f"""<Station code="{code}" {cls._dates(start, end)}><Latitude>{latitude}</Latitude>
            <Longitude>{longitude}</Longitude><Elevation>120</Elevation>
            {"".join(channels)}</Station>"""

    def xml(self, *stations, name="stations", created="2020-01-01"):
        return self.file(
            f"""<?xml version="1.0" encoding="UTF-8"?>
            <FDSNStationXML xmlns="http://www.fdsn.org/xml/station/1" schemaVersion="1.2">
            <Created>{created}</Created><Network code="XX">{"".join(stations)}</Network>
            </FDSNStationXML>""",
            name,
        )

    def file(self, text, name="table"):
        path = self.folder / name
        path.write_text(text)
        return path

    @staticmethod
    def _dates(start, end):
        return (f'startDate="{start}" ' if start else "") + (f'endDate="{end}"' if end else "")


@pytest.fixture
def make(tmp_path):
    return Metadata(tmp_path)
