/-!
# The problem, and what a verdict says of it

The theorem in `Theorem.lean` rests on this file and on Lean's own definitions alone.
Points are numbered from 1, and edges from 0. `Rat` is the exact rational numbers.
-/
namespace Cabletrench

@[inline] def sum {ι α : Type} [Add α] [OfNat α 0] (items : List ι) (term : ι → α) : α :=
  items.foldl (fun total item => total + term item) 0

macro "∑ " item:ident " ∈ " items:term ", " term:term:67 : term =>
  `(sum $items fun $item => $term)

/-- The numbers from 1 to `n`. -/
def upTo (n : Nat) : List Nat := List.range' 1 n

inductive Role | junction | terminal | root
  deriving DecidableEq, Inhabited

structure Point where
  role : Role
  /-- No cable passes through it. -/
  endpoint : Bool
  cables : Nat
  openingCost : Rat
  /-- A terminal that has one may be left out, and then costs this. -/
  revenue : Option Rat
  /-- The most cables that end at this root. Here and below, `none` is no limit. -/
  capacity : Option Nat
  /-- The most edges that lead away from it: a root's feeders, or a terminal's branches. -/
  maxOnward : Option Nat
  /-- The longest that its path may be, by cable weights. -/
  reach : Option Rat
  deriving Inhabited

structure Edge where
  (one other : Nat)
  (cable trench : Rat)
  (required drop ducted : Bool)
  maxCables : Option Nat
  deriving Inhabited

/-- The price of the largest size, and others with the cables that they hold. -/
structure Tariff where
  largest : Rat
  sizes : List (Nat × Rat)

/-- The least price among the sizes that hold so many cables. -/
def Tariff.price (tariff : Tariff) (cables : Nat) : Rat :=
  tariff.sizes.foldr (fun (holds, price) least => if cables ≤ holds then min price least else least)
    tariff.largest

/-- How a route that starts on another goes on: to one side, or along it to its own end. -/
inductive Meeting | apart | left | right | along
  deriving DecidableEq

structure Problem where
  points : Array Point
  edges : Array Edge
  cablePrice : Rat
  /-- For each unit of trench weight, of an ordinary edge and of a drop. -/
  (trenchPrice dropPrice : Tariff)
  /-- For each unit of cable weight, of an edge that is not ducted. -/
  sizeCost : Tariff
  maxRoots : Option Nat
  /-- Whether crossings are forbidden. -/
  noCrossings : Bool
  /-- Whether two edges cross; and how the second meets the first at one of its ends. -/
  (crosses : Nat → Nat → Bool) (meets : Nat → Nat → Nat → Meeting)

abbrev Problem.vertices (P : Problem) : List Nat := upTo P.points.size
def Problem.point (P : Problem) (v : Nat) : Point := P.points.getD (v - 1) default
def Problem.edge (P : Problem) (e : Nat) : Edge := P.edges.getD e default
def Edge.Joins (e : Edge) (u v : Nat) : Prop := e.one = u ∧ e.other = v ∨ e.one = v ∧ e.other = u

/-- What an edge costs with so many cables in it, apart from the cables. -/
def Problem.digging (P : Problem) (e : Edge) (cables : Nat) : Rat :=
  (if e.drop then P.dropPrice else P.trenchPrice).price cables * e.trench
    + (if e.ducted then 0 else P.sizeCost.price cables) * e.cable

/-- How a point gets its cables. -/
inductive Feed | unused | opened | trench (edge parent : Nat)
  deriving DecidableEq, Inhabited

/-- A forest, given by `feed`. `Valid` ties the rest to it, so every forest is a layout in this sense. -/
structure Layout where
  feed : Nat → Feed
  /-- It rises along each trench, which rules out cycles. -/
  depth : Nat → Nat
  /-- The cables of a point and of all that lie beyond it. -/
  load : Nat → Nat
  /-- The cable weights on its path. -/
  length : Nat → Rat

/-- The point before `v`, or 0 if there is none. -/
def Layout.parent (L : Layout) (v : Nat) : Nat := if let .trench _ u := L.feed v then u else 0

def Problem.Digs (P : Problem) (L : Layout) (e : Nat) : Prop :=
  ∃ v ∈ P.vertices, ∃ u, L.feed v = .trench e u

/-- From `v`, dug edges that are not yet `used` run along the edge `e` until one leaves it to the right. -/
inductive Problem.LeavesRight (P : Problem) (L : Layout) (e : Nat) : List Nat → Nat → Prop
  | here {used f v w} : f ∉ used → P.Digs L f → (P.edge f).Joins v w → P.meets e f v = .right →
      LeavesRight P L e used v
  | later {used f v w} : f ∉ used → P.Digs L f → (P.edge f).Joins v w → P.meets e f v = .along →
      LeavesRight P L e (f :: used) w → LeavesRight P L e used v

def Problem.WellFed (P : Problem) (L : Layout) (v : Nat) : Feed → Prop
  | .unused => (P.point v).role = .terminal → (P.point v).revenue ≠ none
  | .opened => (P.point v).role = .root ∧ L.length v = 0 ∧ ∀ most ∈ (P.point v).capacity, L.load v ≤ most
  | .trench e u =>
    e < P.edges.size ∧ (P.edge e).Joins u v ∧ u ∈ P.vertices ∧ L.feed u ≠ .unused
    ∧ L.depth u < L.depth v ∧ L.length v = L.length u + (P.edge e).cable
    ∧ ¬((P.point u).endpoint ∧ (P.point u).role = .terminal)
    ∧ ¬((P.point v).endpoint ∧ (P.point v).role = .root)
    ∧ ∀ most ∈ (P.edge e).maxCables, L.load v ≤ most

structure Problem.Valid (P : Problem) (L : Layout) : Prop where
  fed : ∀ v ∈ P.vertices, P.WellFed L v (L.feed v)
  load : ∀ v ∈ P.vertices,
    L.load v = (P.point v).cables + ∑ c ∈ P.vertices, (if L.parent c = v then L.load c else 0)
  required : ∀ e < P.edges.size, (P.edge e).required → P.Digs L e
  roots : ∀ most ∈ P.maxRoots, (∑ v ∈ P.vertices, if L.feed v = .opened then 1 else 0) ≤ most
  onward : ∀ v ∈ P.vertices, ∀ most ∈ (P.point v).maxOnward,
    (∑ c ∈ P.vertices, if L.parent c = v then 1 else 0) ≤ most
  reach : ∀ v ∈ P.vertices, L.feed v ≠ .unused → ∀ most ∈ (P.point v).reach, L.length v ≤ most
  pairs : P.noCrossings → ∀ e f, P.Digs L e → P.Digs L f → e < f → ¬P.crosses e f
  strings : P.noCrossings → ∀ e f v w, P.Digs L e → P.Digs L f → (P.edge f).Joins v w →
    P.meets e f v = .left → f ≠ e → ¬P.LeavesRight L e [f, e] v

def Problem.cost (P : Problem) (L : Layout) : Rat :=
  ∑ v ∈ P.vertices, match L.feed v with
    | .unused => (P.point v).revenue.getD 0
    | .opened => (P.point v).openingCost
    | .trench e _ => P.digging (P.edge e) (L.load v) + P.cablePrice * (P.point v).cables * L.length v

inductive Verdict | layout (L : Layout) (cost bound : Rat) | noLayout

def Verdict.Holds (P : Problem) : Verdict → Prop
  | .layout L cost bound => P.Valid L ∧ P.cost L = cost ∧ ∀ other, P.Valid other → bound ≤ P.cost other
  | .noLayout => ∀ L, ¬P.Valid L

end Cabletrench
