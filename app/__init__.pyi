from . import bloqs as bloqs
from .api import compare as compare
from .api import complexity as complexity
from .api import estimate as estimate
from .api import reproduce as reproduce
from .api import simulate as simulate
from .api import sweep as sweep
from .estimators.hardware import Hardware as Hardware
from .model.errors import DuhamelError as DuhamelError
from .problems.problem import Problem as Problem
from .reports.drawings.graph import draw_call_graph as draw_call_graph
from .reports.drawings.score import draw_score as draw_score
from .results.complexity import Complexity as Complexity
from .results.estimate import Estimate as Estimate
from .results.reproduction import Reproduction as Reproduction
from .results.rerun import Rerun as Rerun
from .results.simulation import Simulation as Simulation
from .results.tables import Comparison as Comparison
from .results.tables import Sweep as Sweep
from .saved.loading import load as load
from .saved.rerunning import rerun as rerun
from .sim.export import to_cirq as to_cirq

__version__: str
