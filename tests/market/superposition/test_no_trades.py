"""The warning that an IANS nominates nothing."""

from datetime import date

from market.faults import Fault, Findings
from market.superposition.checks import check_amounts
from market.superposition.nominations import Nomination


def test_an_ians_whose_rows_were_all_faulty_is_not_said_to_be_zero():
    findings = Findings([Fault("bad_party", "The Southern party is 'Southern Trading'.")])
    check_amounts(Nomination("NGEN", date(2005, 11, 9), 1, (), (), False), findings)
    assert findings.warnings == []
