"""What agents and the master tell each other. `msg/` mirrors these, field for field.

Times are seconds of run time (see `clock`), vectors are in the world frame, and `swarm` is the
fingerprint of the sender's configuration.
"""

from typing import NamedTuple

from leader_selection.protocol.causes import Cause, heard
from leader_selection.scenario.mission import NamedShape
from leader_selection.theory.vectors import ZERO, Vector

SIGNALS = 7
"""The means that PI-ACE tracks: p̃ (3), û (3) and `theory.cost.energy`."""

LANES = 16
"""How many power iterations run at once, whatever the size of the swarm."""

PATH_POINTS = 7
"""The points of each robot's path in a broadcast. The last only shows how it will go on."""


class Claim(NamedTuple):
    """Who leads. Of two claims the greater tuple is the newer; `transitions` says why."""

    epoch: int = 0
    """0 is no claim, 1 is the master's at the start, and each election adds one."""
    founder: int = 0
    """The incarnation that held the election, or that led first."""
    term: int = 0
    """Hand-overs since then."""
    leader: int = 0
    incarnation: int = 0
    """The leader's. A restarted agent has another, so old claims do not name it."""
    beat: int = 0
    """Ticks for which the leader has held this term: its sign of life."""

    @property
    def line(self) -> tuple[int, int]:
        """The election from which it stems."""
        return (self.epoch, self.founder)

    @property
    def reign(self) -> tuple[int, int, int, int, int]:
        """All but the beat: what stays while one leader holds one term."""
        return (self.epoch, self.founder, self.term, self.leader, self.incarnation)


class Reference(NamedTuple):
    """u_r. Of two references the greater tuple is the newer."""

    renewed: float = 0.0
    """When the master last sent it."""
    number: int = 0
    """Counts the changes of `velocity`; 0 is no reference."""
    velocity: Vector = ZERO


class Orders(NamedTuple):
    """The operator's orders. Each field only grows, so they merge in any order."""

    starts: int = 0
    """0 before the run, odd while it goes, even while it is paused."""
    stopped: int = 0
    """The serial number of the last emergency stop."""
    released: int = 0
    """That of the last stop that was released."""


class Tree(NamedTuple):
    """An agent's place in the spanning tree that counts the swarm."""

    root: int
    depth: int
    parent: int
    below: int
    """Agents in its subtree, itself included."""
    size: int
    """N, as the root last counted it."""


class Tuning(NamedTuple):
    """The master's parameters. Of two tunings the greater tuple is the newer."""

    serial: int = 0
    """Counts the changes. At 0 the scenario's values hold, and the rest is empty."""
    time: float = 0.0
    k_p: float = 0.0
    k_u: float = 0.0
    strategy: str = ""
    hysteresis: float = 0.0
    speed: float = 0.0


class Membership(NamedTuple):
    """Who is in the group. Of two the greater tuple is the newer; `members` says how to read it."""

    version: int = 0
    """Grows with each change. At 0 the scenario's members hold, and the rest is empty."""
    issued: float = 0.0
    changing: bool = False
    """The members before this change still count too."""
    roles: bytes = b""
    """A `members.Role` for each agent."""


class Bookmark(NamedTuple):
    """How far a mission has come. Of two the greater tuple is the further."""

    number: int = 0
    """Counts the missions; 0 is none."""
    ending: int = 0
    """An `ending.Ending`."""
    lap: int = 0
    step: int = 0
    elapsed: float = 0.0
    """Seconds of the step's own time."""
    mission: int = 0
    """A hash of the mission."""


class State(NamedTuple):
    """An agent to its neighbours, every tick or on change."""

    time: float
    position: Vector
    heading: float
    slot: Vector
    anchor: Vector
    """p̃: the controlled point less its slot."""
    velocity: Vector
    drift: Vector
    """The velocity by which a receiver advances `anchor` to the present."""
    estimate: Vector
    """û."""
    correction: Vector
    """γ."""
    eigenvalue: float
    """The sender's λ_{2,l}, or 0 while it has no estimate."""
    means: tuple[float, ...]
    integrals: tuple[float, ...]
    iterate: tuple[float, ...]
    previous_iterate: tuple[float, ...]
    turn_rate: float
    """As commanded, like `velocity`."""
    reference: Reference
    swarm: int
    sender: int
    incarnation: int
    sequence: int
    round: int
    degree: int
    claim: Claim
    orders: Orders
    tree: Tree
    usable: bool
    """False while the sender's robot is held: then its position must move nobody."""
    leading: bool
    serial: int = 0
    """Under `on-change`, the states sent before this one. A gap shows that some were lost."""
    overdue: int = 0
    """Under `on-change`, 1 + the index of a neighbour that is asked to send; else 0."""


class BoundedState(State):
    """A state whose arrays have their sizes, and whose floats all lie below `screening.LARGEST`.

    The reader of the wire finds that out in one sweep, far cheaper than field by field.
    """

    __slots__ = ()


class Announcement(NamedTuple):
    """The leader to the master."""

    swarm: int
    time: float
    claim: Claim
    reference_number: int
    anchor: Vector


class Dispatch(NamedTuple):
    """The master to the leader; or to a deputy, and then without claims."""

    swarm: int
    reference: Reference
    claim: Claim
    """The claim under which the master takes the receiver to lead."""
    successor: Claim
    """Under a centralised strategy, the claim that the leader is asked to issue; else none."""


class Telemetry(NamedTuple):
    """What a drone's autopilot says of itself. Empty for any other robot."""

    mode: str = ""
    fix: str = ""
    home: tuple[Vector, ...] = ()
    """Where it took off, if that is known."""


class Status(NamedTuple):
    """An agent to the master and the monitor, a few times a second."""

    swarm: int
    sender: int
    incarnation: int
    time: float
    orders: Orders
    formation: int
    position: Vector
    ready: bool
    """It has a pose and hears all its neighbours."""
    problem: str
    """Why its robot is stopped, or empty."""
    warning: str
    dropped: int
    offset: Vector = ZERO
    """Its slot in the formation; `shift` is what the master added. A new master learns both."""
    shift: Vector = ZERO
    behind: float = 0.0
    """The way that it has yet to go round an obstacle to its slot."""
    tuning: Tuning = Tuning()
    """That in force on it. The master repeats a change until all have it; a new one learns it."""
    code: str = ""
    """Of `problem`, as `warning_code` is of the first warning."""
    warning_code: str = ""
    passed: int = 0
    """With `steered`, what `RunControl` said. The agents keep it for a master that restarts."""
    steered: bool = False
    scanner: Vector = ZERO
    """Where the lidar was at the scan that `sectors` sums up."""
    standoff: float = 0.0
    """How much farther the robot keeps from an echo than from a mapped wall."""
    sectors: bytes = b""
    """As `protocol.sectors` packs them; empty in a status that brings no scan."""
    uncertainty: float = 0.0
    """Metres within which its true place in the group lies, by sightings; 0 if it needs none."""
    sees: bytes = b""
    """The robots that it sees, as `protocol.sightings.pack_robots` has them."""
    members: Membership = Membership()
    """With the next three, what `RunControl` said, for a master that restarts."""
    places: tuple[Vector, ...] = ()
    shape: NamedShape = NamedShape()
    bookmark: Bookmark = Bookmark()
    charge: float = -1.0
    """The share of a full charge that its battery has; negative if that is not known."""
    telemetry: Telemetry = Telemetry()

    @property
    def hold(self) -> Cause | None:
        """Why its robot is stopped, if it is."""
        return heard(self.code, self.problem)

    @property
    def oddity(self) -> Cause | None:
        """What else is amiss, if anything."""
        return heard(self.warning_code, self.warning)


class RunControl(NamedTuple):
    """The master to everyone. It never carries the reference."""

    swarm: int
    time: float
    uptime: float
    """The sender's age, by which the younger of two masters knows to leave."""
    orders: Orders
    first: Claim
    """The claim that names the first leader."""
    finished: bool
    formation: int
    """Counts the operator's changes of formation."""
    offsets: tuple[Vector, ...]
    """Those of the last change; empty if this master has made none."""
    shifts: tuple[Vector, ...] = ()
    """What turning and narrowing add to each slot; empty where the scenario has neither."""
    rates: tuple[Vector, ...] = ()
    """How fast each shift changes."""
    problem: str = ""
    """Why the group does not get to its goal, or empty."""
    tuning: Tuning = Tuning()
    code: str = ""
    """Of `problem`."""
    passed: int = 0
    """The scenario's waypoints that the group has passed."""
    steered: bool = False
    """Whether an operator has taken over from the scenario's reference."""
    paths: tuple[Vector, ...] = ()
    """While the robots go by a plan: the points that each is cleared to drive, robot by robot."""
    speed: float = 0.0
    """On those paths, for the robot `pacer`. The others may go a little faster, to close up."""
    pacer: int = 0
    members: Membership = Membership()
    places: tuple[Vector, ...] = ()
    """Once a robot has left: for each that is no member, where it parks or stands."""
    shape: NamedShape = NamedShape()
    """Under `close_gaps`, what `offsets` were drawn from."""
    bookmark: Bookmark = Bookmark()
    legs: bytes = b""
    """While drones go home: the `protocol.flight.Leg` of each agent."""
    homeward: tuple[Vector, ...] = ()
    """Where each of those legs ends."""


class Progress(NamedTuple):
    """The master to the monitor: what the group is to reach. No agent hears it."""

    swarm: int = 0
    time: float = 0.0
    goal: int = 0
    """0 for the scenario's waypoints; each input of an operator adds one."""
    waypoints: int = 0
    """Those yet to pass, with the last."""
    places: tuple[Vector, ...] = ()
    """Where each robot is to stand at the last; empty without a goal."""
    settled: bool = True
    """Whether the formation no longer turns or opens."""
    steered: bool = False
    """Whether the reference comes from waypoints or an operator, and not from a schedule."""
    speed_cap: str = ""
    """Why the group is slower than it is asked to be, or empty."""
    members: Membership = Membership()
    bookmark: Bookmark = Bookmark()
    steps: int = 0
    """In a lap of the mission."""
    laps: int = 0
    """Of the mission; 0 if they go on until the end."""
    endless: bool = False
    kind: str = ""
    """Of the present step, such as `go`."""
    doing: str = ""
    """That step in words."""
    whole: bool = True
    """Whether every member did the last step that has ended."""
    target: tuple[Vector, ...] = ()
    """While the group follows something: its place at `time`, its velocity, and (radius, 0, 0)."""
