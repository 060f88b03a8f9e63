"""Small synthetic files in the layouts of FRA, Korail and Eurostat."""

from datetime import date, timedelta

EUROSTAT_VICTIMS = """unit,accident,victim,geo\\time\t2021 \t2020
NR,TOTAL,KIL,ES\t7 p\t5
NR,COLLIS,KIL,ES\t3 \t1
NR,COLLIS_X_LVLCROS,KIL,ES\t2 \t:
NR,DERAIL,KIL,ES\t4 \t4
NR,TOTAL,KIL,NO\t1 \t: c
NR,TOTAL,KIL,EU28\t90 \t80
P_MHAB,TOTAL,KIL,ES\t2 \t1
"""
EUROSTAT_TRAFFIC = "freq,unit,geo\\TIME_PERIOD\t2020 \t2021 \nA,MIO_PKM,ES\t100 \t200 \nA,MIO_PKM,NO\t10 \t: @C\n"
KORAIL = "일자,철도구분,사고 종류,근본원인별 원인,사망,부상(중상),경상\n2020-01-03,고속철도,장애(지연),작업자,0,1,2\n"


def fra_csv(*years, weeks=52, killed=0):
    """An accident a week. The first of each year is also reported by a second railroad."""
    lines = ["RAILROAD,INCDTNO,YEAR4,MONTH,DAY,TYPE,TYPTRK,CAUSE,TOTKLD,TOTINJ,JOINTCD,Latitude,Longitud,NARR1"]
    for year in years:
        for week in range(weeks):
            day = date(year, 1, 3) + timedelta(weeks=week)
            rest = f"{year},{day:%m,%d},1,1,T110,{killed},0"
            lines += [f"AA,{week:03},{rest},1,40.5,-90.5,SECRET", *[f"BB,X1,{rest},2,0,0,SECRET"] * (week == 0)]
    return "\n".join(lines) + "\n"


FORM_2002 = """RPTID\tIDATE\tOFFSHORE\tFATAL\tINJURE\tCAUSE\tCAUSE_DETAILS_TEXT\tPNAME\tPHONE
20020001\t12/30/2001\tN\t0\t1\t2\tCORROSION, INTERNAL\tSECRET\tSECRET
20050002\t3/6/2005\tN\t1\t0\t9\tTHIRD PARTY EXCAVATION DAMAGE\tSECRET\tSECRET
20050003\t4/6/2005\tY\t0\t0\t3\tEARTH MOVEMENT\tSECRET\tSECRET
20050004\t5/6/2005\tN\t0\t0\t4\tLIGHTNING\tSECRET\tSECRET
20050005\t6/6/2005\tN\t0\t0\t17\tBUTT WELD\tSECRET\tSECRET
"""
