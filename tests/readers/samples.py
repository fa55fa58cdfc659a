"""Small files in each layout. All but the last few say that France had 5000.5 thousand ha of
soft wheat in 2014, in their own way."""

import io

import openpyxl
import pandas as pd

from headland_core.tables import Tables
from headland_database import readers
from headland_database.collect import collect
from headland_database.observations import observations

BULK_OLD = "crops,strucpro,geo\\time\t2015 \t2014 \nC1110,AR,FR\t: \t5000.5 ep\n"
BULK_NEW = (
    "freq,crops,strucpro,geo\\TIME_PERIOD\t2014 \t2015 \nA,C1110,AR_THS_HA,FR\t5000.5 ep\t:\n"
)
BULK_BY_REGION = "crops,strucpro,time\\geo\tDE \tFR \nC1110,AR,2014\t: \t5000.5 ep\n"
SDMX_CSV = """DATAFLOW,LAST UPDATE,freq,crops,strucpro,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG
ESTAT:APRO_CPSH1(1.0),09/03/22 23:00:00,A,C1110,AR,FR,2014,5000.5,ep
"""
SDMX_BOTH = """DATAFLOW,crops:Crops,strucpro:Structure,geo:Place,TIME_PERIOD:Time,OBS_VALUE,OBS_FLAG
X,C1110:Common wheat and spelt,AR:Area,FR:France,2014,5000.5,ep
"""
SDMX_LABELS = """DATAFLOW,freq,crops,strucpro,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG
X,Annual,Common wheat and spelt,Main area (1000 ha),France,2014,5000.5,ep
"""
SDMX_2 = (
    "STRUCTURE,STRUCTURE_ID,STRUCTURE_NAME,crops,Crops,strucpro,Structure of production,geo,Place,"
    "TIME_PERIOD,Time,OBS_VALUE,Observation value,OBS_FLAG,Status,CONF_STATUS,Confidentiality\n"
    "dataflow,X,Crops,C1110,Wheat,AR,Area,FR,France,2014,,5000.5,,ep,estimated,,\n"
)
SDMX_COMPACT = """<?xml version="1.0"?>
<CompactData xmlns:d="urn:sdmx"><d:Series FREQ="A" crops="C1110" strucpro="AR" geo="FR">
<d:Obs TIME_PERIOD="2014" OBS_VALUE="5000.5" OBS_STATUS="ep"/></d:Series></CompactData>
"""
SDMX_GENERIC = """<GenericData xmlns:g="urn:sdmx"><g:Series><g:SeriesKey>
<g:Value id="crops" value="C1110"/><g:Value id="strucpro" value="AR"/><g:Value id="geo" value="FR"/>
</g:SeriesKey><g:Obs><g:ObsDimension value="2014"/><g:ObsValue value="5000.5"/>
<g:Attributes><g:Value id="OBS_FLAG" value="ep"/></g:Attributes></g:Obs></g:Series></GenericData>
"""
DATA_BROWSER = [
    ["Data extracted on 26/05/2025 from [ESTAT]"],
    ["Dataset: ", "Crop production [apro_cpsh1]"],
    [],
    ["Crops [CROPS]", None, "Common wheat and spelt [C1110]"],
    ["Structure of production", None, "Area (cultivation/harvested/production) (1000 ha)"],
    [],
    ["TIME", "TIME", "2014", None, "2015"],
    ["GEO (Codes)", "GEO (Labels)"],
    ["FR", "France", 5000.5, "ep", ":"],
    [],
    ["Special value"],
    [":", "not available"],
]
FAO_WIDE = """Area Code,Area,Item Code,Item,Element Code,Element,Unit,Y2013,Y2013F,Y2014,Y2014F
107,Côte d'Ivoire,56,"Maize, dry",5510,Production,t,661285.5,A,,
68,France,56,"Maize, dry",5510,Production,t,15041200,A,18343420.25,E
"""
FADN = """Year,Member State,8 Types of Farming,(SE025) Area (ha),(SE131) Output,(SYS03) Sample farms
2014,(FR) France,(1) Fieldcrops,120.5,-,15 - <40
"""
OWN = """region,item,variable,year,value
FR,SWHE,level,2014,5000.5
DE,DCOW,herd,2013,4267.6
"""
TARIFF = """commodity,description,cet_duty_rate
02013000,Beef,12.80% + 303.40 EUR / 100 kg
1001990013,Good wheat,0.00 EUR / tonne
1001990040,Other wheat,95.00 EUR / tonne
07020000,Tomatoes,Entry Price
"""
INVENTORY = """{"columns": [{"id": 0, "name": "Base year"}, {"id": 1, "name": "2018"},
{"id": 2, "name": "2017"}, {"id": 3, "name": "Last Inventory Year (2019)"}],
"data": [{"name": "Greece", "rows": [{"name": "3.G  Liming", "unitId": 5, "cells": [
{"column": 0, "numberValue": 9}, {"column": 1, "stringValue": "NO"},
{"column": 2, "stringValue": "NE"}, {"column": 3, "numberValue": 25.5}]}]}]}
"""
OUTLINES = """{"type": "FeatureCollection", "features": [{"properties": {"NUTS_ID": "FR10"},
"geometry": {"type": "Polygon", "coordinates": [[[2, 48], [3.00004, 48], [3, 49], [2, 48]]]}}]}
"""


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def saved(folder, content, name="file"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def tidy(folder, content):
    frames = list(readers.read(saved(folder, content)))
    return pd.concat(frames).astype(object).to_dict("records")


def observed(folder, *contents):
    paths = [saved(folder, content, f"file{at}") for at, content in enumerate(contents)]
    return observations(collect(paths, 2014, Tables())[0], Tables())
