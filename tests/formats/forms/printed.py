"""Forms laid out as Schedules 3 and 4 print them. Period n's amounts are multiples of n."""

from itertools import pairwise

CLOCK = [f"{half // 2 % 24:02}.{half % 2 * 30:02}" for half in range(12, 61)]
ORDINARY = list(pairwise(CLOCK))
LONG = ORDINARY[:40] + ORDINARY[38:]
SHORT = ORDINARY[:38] + ORDINARY[40:]

DAY = "Date on which Trading Day commences"
SIGNATURES = [["....."], ["Interconnector Capacity Holder", "A. Trader"], ["Interconnector User"]]
NOTES = [["Notes:"], ["Amounts are in whole kWh."], ["Import Nominations must not exceed ICE."]]


def body(*multiples, times=ORDINARY):
    return [
        [*clock, *("" if each is None else each * number for each in multiples)]
        for number, clock in enumerate(times, start=1)
    ]


def profile(multiple, count=48):
    return tuple(multiple * number for number in range(1, count + 1))


def daily_estimate(day="28 October 2005", times=ORDINARY):
    return [
        ["Schedule 3"],
        ["Trading Data: Participating Suppliers and Imports/Transits"],
        ["PART 1: DAILY ESTIMATE"],
        ["1. Name of Participating Supplier", "", "Lagan Supply"],
        ["2.", DAY, day],
        ["3. Estimate of Eligible Customer Demand (paragraph 5.1)"],
        ["Settlement Period", "", "Demand Estimate"],
        ["Start", "End", "(kWh)"],
        *body(10, times=times),
        *NOTES,
    ]


def vipp_demand():
    return [
        ["PART 3: VIPP DEMAND NOMINATION"],
        ["1. Name of Participating Supplier: NSUP"],
        [f"2. {DAY}"],
        ["28/10/2005"],
        ["3. VIPP Demand Nomination (paragraph 5.3)"],
        ["Settlement Period", "", "VIPP Demand Nomination"],
        ["Start", "End", "(kWh)"],
        *body(3),
    ]


IDENTIFICATION = [
    ["5.", "Identification"],
    ["Participating Suppliers"],
    ["P", "Name"],
    ["PS1", "Lagan Supply"],
    ["PS2", "NVOL"],
    ["PS3"],
    ["etc"],
]


def local_unit_nomination(identification=IDENTIFICATION):
    return [
        ["Schedule 4"],
        ["PART 1: LOCAL UNIT NOMINATIONS"],
        ["1. Name of Participating Generator", "NGEN"],
        ["2. Name of Generating Unit", "GT1"],
        [f"3. {DAY}", "2005-10-28"],
        ["4. Local Unit Nomination"],
        ["Settlement Period", "", "Supplier Allocation", "", "", "", "Local Unit Nomination"],
        ["", "", "PS1", "PS2", "PS3", "(etc)", "(Totals)"],
        ["Start", "End", "(kWh)", "(kWh)", "(kWh)", "", "(kWh)"],
        *body(1, 2, None, None, 3),
        ["Total", "", 1176, 2352, "", "", 3528],
        *identification,
        ["6. Signatures"],
        ["Participating Generator", "A. Trader", "27/10/2005"],
        *NOTES,
    ]


def transfer_labels(title):
    return [
        [title],
        ["1. Name of Interconnector Capacity Holder", "NVOL"],
        ["2. Name of Interconnector User", "Carrick Generation"],
        ["3. Interconnector Connection Point identification", "Moyle"],
        [f"4. {DAY}", "2005-10-28"],
    ]


def import_nomination():
    return [
        *transfer_labels("PART 2: IMPORT NOMINATION"),
        ["5. Import Nomination, Import Allocations, Transit Allocation"],
        [
            "Settlement Period",
            "",
            "Transit Allocation",
            "Import Allocations",
            "",
            "",
            "Import Nomination",
        ],
        ["", "", "", "P1", "P2", "(etc)"],
        ["", "", "kWh", "kWh", "kWh", "KWh", "kWh"],
        ["Start", "End"],
        *body(1, 2, 4, None, 7),
        ["6. Identification of Participants"],
        ["P", "Name"],
        ["P1", "NSUP"],
        ["P2", "NVOL"],
        ["7. Signatures"],
        *SIGNATURES,
        *NOTES,
    ]


def export_nomination(units=(1, 2)):
    return [
        *transfer_labels("PART 2: EXPORT NOMINATION"),
        ["5. Export Nominations, Export Allocations, VIPP Export Allocations"],
        [
            "Settlement Period",
            "",
            "Export Allocations (Generators)",
            "",
            "",
            "VIPP Export Allocations",
            "",
            "",
            "Export Nomination",
        ],
        ["", "", "G1", "G2", "(etc)", "S1", "S2", "(etc)"],
        ["", "", *["kWh"] * 7],
        ["Start", "End"],
        *body(3, None, None, 4, 5, None, 12),
        ["6. Export Unit Allocations"],
        ["Settlement Period", "", "Allocation to Generating Units (Export Unit Allocations)"],
        ["", "", "GU1", "GU2", "(etc)"],
        ["", "", "KWh", "kWh", "kWh"],
        ["Start", "End"],
        *body(*units),
        ["7. Identification"],
        *(["Generators"], ["P", "Name"], ["P1", "NGEN"], ["P2"], ["Etc"]),
        *(["Generating Units"], ["GU", "Name"], ["GU1", "GT1"], ["GU2", "G1"], ["GU"]),
        *(["VIPP Capacity Holders"], ["VCH", "Name"], ["S1", "NSUP"], ["S2", "NVOL"]),
        ["8. Signatures"],
        *SIGNATURES,
    ]


def supplemental_bid():
    return [
        ["PART 3: SUPPLEMENTAL ENERGY BIDS"],
        ["1. Name of Participating Generator", "NGEN"],
        ["2. Name of Generating Unit", "GT1"],
        [f"3. {DAY}", "2005-10-28"],
        ["4. Supplemental Energy Bid for Trading Day"],
        ["Start Up Price (£)", "£1,689.00"],
        ["Fixed Price (£/hour)", 541],
        ["Incremental Price", "(£/MWh)", "29.32"],
    ]


def trade_notification(split=(2, 4, 1)):
    return [
        ["Schedule 3 Part 4", "Nominated Trade Notification – Import"],
        ["Name of Interconnector Capacity Holder", "NSUP"],
        ["Name of Interconnector User", "STRD"],
        [DAY, "2005-10-28"],
        [
            *("Start", "End", "Long Term Units", "Short Term Units", "Superposition Units"),
            *("Requested Transfer", "Matched with: SGRN", "Allocated to: NSUP", "NVOL"),
            "Transit Allocation",
        ],
        *body(1, 2, 4, 7, 3, *split),
    ]
