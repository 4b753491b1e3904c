"""A small invented GB market, whose figures can be worked by hand.

Every period: a generator makes 1,000 MWh, Moyle brings 125 (120 for a trader and 5 unexplained),
and a supplier takes 1,100. Of the 25 lost, 45% ÷ 1,125 makes a multiplier of 0.99 for
deliveries, and 55% ÷ 1,100 one of 1.0125 for offtake. Contracts match exactly.

At noon the generator is instructed up by 20 MWh, half at £60 and half at £100, and delivers 10.
"""

from datetime import date, timedelta

from market.balancing.settlement_day import period_numbers, period_start

DAY = date(2010, 1, 15)
PARTIES = "".join(
    f'[parties.{party}]\nname = "{party} Ltd"\nside = "gb"\n'
    for party in ("GENCO", "SUPCO", "TRADER", "MOYLECO", "GRID")
)
SETTINGS = """
[gb]
system_operator = "GRID"
liquidity_thresholds = [{ provider = "THIN", mwh = 25 }]

[[gb.bm_units]]
id = "T_GEN-1"
lead_party = "GENCO"
status = "production"

[[gb.bm_units]]
id = "2__ASUP000"
lead_party = "SUPCO"
status = "consumption"
gsp_group = "_A"

[[gb.bm_units]]
id = "I_IMG-TRAD1"
lead_party = "TRADER"
status = "production"
interconnector = "MOYLE"

[[gb.bm_units]]
id = "I_EAG-MOYL1"
lead_party = "MOYLECO"
status = "production"
interconnector = "MOYLE"
error_administrator = true

[[gb.bm_units]]
id = "I_EAD-MOYL1"
lead_party = "MOYLECO"
status = "consumption"
interconnector = "MOYLE"
error_administrator = true
"""
LEVELS = "bm_unit,time_from,time_to,level_from,level_to"
ACCEPTANCE_COLUMNS = f"{LEVELS},acceptance_number,acceptance_time"


def by_period(columns, *rows, day=DAY, periods=None):
    lines = (f"{day},{period},{row}\n" for period in periods or period_numbers(day) for row in rows)
    return f"settlement_date,settlement_period,{columns}\n{''.join(lines)}"


def half_hours(columns, *rows, day=DAY):
    """T_GEN-1's rows for every period of a day."""
    starts = (period_start(day, period) for period in period_numbers(day))
    lines = (
        f"T_GEN-1,{start:%FT%TZ},{start + timedelta(minutes=30):%FT%TZ},{row}\n"
        for start in starts
        for row in rows
    )
    return f"{LEVELS}{columns}\n{''.join(lines)}"


def files(day=DAY):
    return {
        "pn.csv": half_hours("", "1980,1980", day=day),
        "bod.csv": half_hours(",pair_id,offer,bid", "20,20,1,60,55", "50,50,2,100,95", day=day),
        "boalf.csv": (
            f"{ACCEPTANCE_COLUMNS}\nT_GEN-1,{day}T12:00Z,{day}T12:30Z,2020,2020,7,{day}T11:55Z\n"
        ),
        "index.csv": by_period("data_provider,price,volume", "APX,40,500", "THIN,99,24", day=day),
        "metered.csv": by_period("bm_unit,metered_mwh", "T_GEN-1,1000", "I_IMG-TRAD1,120", day=day),
        "demand.csv": by_period("bm_unit,allocated_demand_mwh", "2__ASUP000,1100", day=day),
        "moyle.csv": by_period("interconnector,metered_mwh", "MOYLE,125", day=day),
        "contracts.csv": by_period(
            "party,account,contract_mwh",
            "GENCO,production,990",
            "TRADER,production,118.8",
            "MOYLECO,production,4.95",
            "SUPCO,consumption,-1113.75",
            day=day,
        ),
    }


def later_files(day=DAY):
    """One of each kind that Section T has needed since P217, and BMRS's layout, all for noon."""
    start = period_start(day, 25)
    end = start + timedelta(minutes=30)

    def at_noon(columns, row):
        return by_period(columns, row, day=day, periods=[25])

    notified = f"PN,T_GEN-1,25,{start:%Y%m%d%H%M%S},1980,{end:%Y%m%d%H%M%S},1980"
    return {
        "physical.csv": f"HDR,PHYSICAL BM DATA,{day:%Y%m%d},25\n{notified}\nFTR,1\n",
        "lolp.csv": at_noon("loss_of_load_probability", "0.05"),
        "windows.csv": at_noon("stor_window", "Y"),
        "control.csv": "demand_control_id,time_from,time_to,volume,system_management_action_flag\n"
        f"7,{start:%FT%TZ},{end:%FT%TZ},100,N\n",
        "auction.csv": at_noon("quarter_hour,gb_need_met_mw,activation_price", "1,40,85"),
    }
