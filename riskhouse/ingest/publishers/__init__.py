"""The exports of PHMSA, FRA, Korail and Eurostat, recognised by their headers."""
