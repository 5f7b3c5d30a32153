import Cabletrench.Problem

/-!
Which routes cross, as docs/certificate-limits.md defines it, in whole numbers. This is part of the
graph: the theorem takes `crosses` and `meets` as given.
-/
namespace Cabletrench.Read

abbrev Corner := Int × Int

def turn (a b c : Corner) : Int :=
  match compare ((b.1 - a.1) * (c.2 - a.2)) ((b.2 - a.2) * (c.1 - a.1)) with
  | .lt => -1 | .eq => 0 | .gt => 1

/-- Along one line, this is the order of the corners. -/
def precedes (a b : Corner) : Bool := a.1 < b.1 || a.1 = b.1 && a.2 < b.2

def isBetween (a b t : Corner) : Bool :=
  (precedes a t && precedes t b || precedes b t && precedes t a) && turn a b t = 0

def segments (route : List Corner) : List (Corner × Corner) := route.zip route.tail

/-- The route with the corners of either that lie on it, and with no corner twice in a row. -/
def refined (route other : List Corner) : Array Corner :=
  let corners := (segments route).flatMap fun (a, b) =>
    (((route ++ other).filter (isBetween a b)).mergeSort fun s t => s == t || precedes s t == precedes a b) ++ [b]
  (route.take 1 ++ corners).eraseReps.toArray

/-- 1 if `t` is on the left of `p` at its corner `i`, -1 if it is on the right, and 0 if it is on `p`. -/
def side (p : Array Corner) (i : Nat) (t : Corner) : Int :=
  let (a, b, c) := (p[i - 1]!, p[i]!, p[i + 1]!)
  let (before, after) := (decide (0 < turn a b t), decide (0 < turn b c t))
  if t = a ∨ t = c then 0 else if (if 0 < turn a b c then before && after else before || after) then 1 else -1

/-- Whether `q` meets `p` from one side, perhaps runs along with it, and leaves it on the other. -/
def changesSide (p q : Array Corner) : Bool :=
  (upTo (p.size - 2)).any fun i => (upTo (q.size - 2)).any fun j => p[i]! = q[j]! &&
    ((List.range (min (p.size - i) (q.size - j) - 1)).find? fun k => p[i + k + 1]! ≠ q[j + k + 1]!).any fun k =>
      side p i q[j - 1]! * side p (i + k) q[j + k + 1]! < 0

def cross (one other : List Corner) : Bool :=
  (segments one).any (fun (a, b) => (segments other).any fun (c, d) =>
    turn a b c * turn a b d < 0 && turn c d a * turn c d b < 0)
  || let (p, q) := (refined one other, refined other one)
     [p, p.reverse].any fun p => [q, q.reverse].any fun q => changesSide p q || changesSide q p

/-- How `other` goes on from its own start. -/
def meeting (route other : List Corner) : Meeting := Id.run do
  let start := other.head!
  let isInner (t : Corner) := t ≠ route.head! ∧ t ≠ route.getLast!
  unless isInner start ∧ (start ∈ route ∨ (segments route).any fun (a, b) => isBetween a b start) do return .apart
  let p := refined route other
  let mut i := p.idxOf start
  for t in (refined other route).toList.tail do
    if t ≠ p[i + 1]! ∧ t ≠ p[i - 1]! then return if side p i t = 1 then .left else .right
    i := if t = p[i + 1]! then i + 1 else i - 1
    unless isInner p[i]! do return .apart
  return .along

/-- A route with the box around it. Routes whose boxes are apart have nothing to do with each other. -/
structure Route where
  corners : List Corner
  (low high : Corner)
  deriving Inhabited

def Route.of (corners : List Corner) : Route :=
  ⟨corners, corners.foldl (fun a b => (min a.1 b.1, min a.2 b.2)) corners.head!,
    corners.foldl (fun a b => (max a.1 b.1, max a.2 b.2)) corners.head!⟩

def Route.isNear (a b : Route) : Bool :=
  a.low.1 ≤ b.high.1 && b.low.1 ≤ a.high.1 && a.low.2 ≤ b.high.2 && b.low.2 ≤ a.high.2

end Cabletrench.Read
