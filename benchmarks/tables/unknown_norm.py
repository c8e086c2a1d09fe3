"""Expected queries to A over kappa with an unknown norm, as kappa grows."""

from duhamel.estimates.quoted import quoted_bounds
from duhamel.model.planners import SOLVERS
from tables.knowledge import per_kappa

KAPPAS = {"10": 10, "1e3": 1e3, "1e6": 1e6, "1e10": 1e10, "1e15": 1e15}


def table() -> str:
    lines = [f"| solver | κ = {' | '.join(KAPPAS)} |", f"|{'---|' * (len(KAPPAS) + 1)}"]
    for solver in SOLVERS:
        cells = (per_kappa(solver, kappa, None, {"xi": "unknown"}) for kappa in KAPPAS.values())
        lines.append(f"| `{solver}` | {' | '.join(cells)} |")
    equal = {"xi": "unknown", "eps": 5e-7, "confidence": 1 - 5e-7}
    cells = (per_kappa("shortcut", kappa, None, equal) for kappa in KAPPAS.values())
    lines.append(f"| `shortcut`, at Dalzell's risk | {' | '.join(cells)} |")
    quoted = (quoted_bounds(k, 1e-6, hermitian=True)[-1].queries / k for k in KAPPAS.values())
    lines.append(f"| Dalzell's bound, quoted | {' | '.join(f'{q:.1f}' for q in quoted)} |")
    return "\n".join(lines)
