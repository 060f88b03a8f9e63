"""A team's own incident log and traffic figures, with their mappings and a rate study."""

from tests.ingest.saving import COLUMNS

DEPOT = f'[[source]]\nname = "depot"\nfiles = "depot*"\ntable = "incidents"\n{COLUMNS}\n'
TRAFFIC = '[[source]]\nname = "km"\nfiles = "depot-km*"\ntable = "exposure"\nunit = "THS_TRKM"\n'
TRAFFIC += 'columns = { year = "Year", amount = "Km", series = "Site" }\n'
STUDY = 'kind = "rate"\nby = ["Cause", "Site"]\nevents.source = "depot"\nexposure.source = "km"\n'
HEADER = "Ref,Date,Cause,Killed,Site\n"
FIRST = HEADER + "1,2021-01-15,Ice,0,North\n2,2021-06-01,Ice,0,North\n3,2022-12-01,Rust,x,North\n"
SECOND = HEADER.upper() + "2,2021-06-01,Rust,1,North\n4,2022-12-20,Rust,0,North\n"
