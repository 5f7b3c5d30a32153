import Cabletrench.Basic.Check

/-!
The one search tree of all sections. `has w node x` says that the node has the solution `w` at a
cost of at most `x`. A bound of `none` is minus infinity.
-/
namespace Cabletrench

structure Line (Step : Type) where
  number : Nat
  name : String
  step : Step

/-- The steps of a node, and the scripts of the nodes that follow from its last. -/
inductive Script (Step : Type) | mk (lines : List (Line Step)) (children : List (Script Step))
  deriving Inhabited

def Below (bound : Option Int) (x : Int) : Prop := ∀ b, bound = some b → b ≤ x

def greater : Option Int → Option Int → Option Int := Option.merge max
def lesser (a b : Option Int) : Option Int := a.bind fun a => b.map (min a)
def plus (a b : Option Int) : Option Int := a.bind fun a => b.map (a + ·)

@[simp, grind =] theorem below_none {x : Int} : Below none x ↔ True := by simp [Below]
@[simp, grind =] theorem below_some {b x : Int} : Below (some b) x ↔ b ≤ x := by simp [Below]

@[simp, grind =] theorem below_greater {a b : Option Int} {x : Int} :
    Below (greater a b) x ↔ Below a x ∧ Below b x := by
  cases a <;> cases b <;> simp [greater] <;> omega

@[simp, grind =] theorem below_lesser {a b : Option Int} {x : Int} : Below (lesser a b) x ↔ Below a x ∨ Below b x := by
  cases a <;> cases b <;> simp [lesser] <;> omega

theorem Below.plus {a b : Option Int} {x y : Int} : Below a x → Below b y → Below (plus a b) (x + y) := by
  cases a <;> cases b <;> simp [Cabletrench.plus] <;> omega

theorem Below.mono {a : Option Int} {x y : Int} : Below a x → x ≤ y → Below a y := by
  cases a <;> simp <;> omega

/-- Above any cost that a proof can claim. -/
def noLayout : Int := 2 ^ 100

inductive Move (State : Type)
  | tighten (value : Option Int) (cutoff : Option Int) (next : State)
  | branch (children : List State)
  | split (constant : Int) (parts : List State)
  | close (value : Option Int)

/-- The parts have solutions that cost at most `x` in all. -/
def Together {State : Type} (has : State → Int → Prop) : List State → Int → Prop
  | [], x => 0 ≤ x
  | part :: rest, x => ∃ own, has part own ∧ Together has rest (x - own)

theorem together_of {State ι : Type} {has : State → Int → Prop} {items : List ι} {part : ι → State} {cost : ι → Int}
    {x : Int} (each : ∀ i ∈ items, has (part i) (cost i)) (cheap : sum items cost ≤ x) :
    Together has (items.map part) x := by
  induction items generalizing x with
  | nil => exact cheap
  | cons i rest ih => exact ⟨cost i, each i (by simp), ih (by grind) (by rw [sum_cons] at cheap; omega)⟩

/-- What a move must do for a solution that costs at most `x`. -/
def Move.Keeps {State : Type} (has : State → Int → Prop) (x : Int) : Move State → Prop
  | .tighten value cutoff next => Below value x ∧ ((∃ c, cutoff = some c ∧ c ≤ x) ∨ has next x)
  | .branch children => ∃ child ∈ children, has child x
  | .split constant parts => Together has parts (x - constant)
  | .close value => Below value x

abbrev Moved {State Solution : Type} (has : Solution → State → Int → Prop) (node : State) :=
  {move : Move State // ∀ w x, has w node x → move.Keeps (has w) x}

structure Search (State Step Solution : Type) where
  has : Solution → State → Int → Prop
  step : (node : State) → Step → Check (Moved has node)
  /-- What is known of the solutions of nodes that are left open. -/
  spared : Solution → Prop := fun _ => True
  leave : (node : State) → Check (Fact (∀ w x, has w node x → spared w))

/-- `low` holds for all solutions, and `rest` for those in no open node. -/
structure Bounds where
  (low rest : Option Int)

namespace Search
variable {State Step Solution : Type} (s : Search State Step Solution)

def Holds (b : Bounds) (w : Solution) (x : Int) : Prop := Below b.low x ∧ (s.spared w ∨ Below b.rest x)

abbrev Explored (node : State) := {b // ∀ w x, s.has w node x → s.Holds b w x}
abbrev Explorer := (node : State) → Script Step → Check (s.Explored node)

def branches (explore : s.Explorer) : (nodes : List State) → List (Script Step) →
    Check {b // ∀ w x, ∀ node ∈ nodes, s.has w node x → s.Holds b w x}
  | [], _ => pure ⟨⟨noLayout, noLayout⟩, by simp⟩
  | node :: nodes, scripts => do
    let ⟨first, own⟩ ← explore node (scripts.headD default)
    let ⟨later, others⟩ ← branches explore nodes scripts.tail
    return ⟨⟨lesser first.low later.low, lesser first.rest later.rest⟩, fun w x child member has => by
      have := own w x
      have := others w x child
      simp only [Holds] at *; grind⟩

def parts (explore : s.Explorer) : (nodes : List State) → List (Script Step) →
    Check {b // ∀ w x, Together (s.has w) nodes x → Below b x}
  | [], _ => pure ⟨some 0, by simp [Together]⟩
  | node :: nodes, scripts => do
    let ⟨first, own⟩ ← explore node (scripts.headD default)
    let ⟨later, others⟩ ← parts explore nodes scripts.tail
    return ⟨plus first.low later, fun w x ⟨y, has, rest⟩ => ((own w y has).1.plus (others w _ rest)).mono (by omega)⟩

/-- Takes the steps of one node. Each solution that costs less than the `ceiling` is still in it. -/
def follow (explore : s.Explorer) (children : List (Script Step)) (start : Solution → Int → Prop)
    (lines : List (Line Step)) (node : State) (best : Option Int) (ceiling : Int)
    (still : ∀ w x, start w x → x < ceiling → Below best x ∧ s.has w node x) :
    Check {b // ∀ w x, start w x → s.Holds b w x} :=
  let finish (below : Bounds) (holds : ∀ w x, s.has w node x → s.Holds below w x) :
      {b // ∀ w x, start w x → s.Holds b w x} :=
    ⟨⟨lesser ceiling (greater best below.low), lesser ceiling (greater best below.rest)⟩, fun w x started => by
      have := still w x started
      have := holds w x
      simp only [Holds] at *; grind⟩
  match lines with
  | [] => do
    let ⟨spared⟩ ← s.leave node
    return finish ⟨none, noLayout⟩ fun w x has => ⟨by simp, .inl (spared w x has)⟩
  | line :: later =>
    match placed line.number line.name (s.step node line.step) with
    | .error refusal => .error refusal
    | .ok ⟨.tighten value cutoff next, keeps⟩ =>
      follow explore children start later next (greater best value) (min ceiling (cutoff.getD ceiling))
        fun w x started cheap => by
          have ⟨_, has⟩ := still w x started (by omega)
          have := keeps w x has
          simp only [Move.Keeps] at this; grind
    | .ok ⟨.close value, keeps⟩ => pure (finish ⟨value, value⟩ fun w x has => ⟨keeps w x has, .inr (keeps w x has)⟩)
    | .ok ⟨.branch nodes, keeps⟩ => do
      let ⟨below, holds⟩ ← s.branches explore nodes children
      return finish below fun w x has => let ⟨child, member, has⟩ := keeps w x has; holds w x child member has
    | .ok ⟨.split constant nodes, keeps⟩ => do
      let ⟨below, holds⟩ ← s.parts explore nodes children
      return finish ⟨plus constant below, plus constant below⟩ fun w x has =>
        have := (Below.plus (below_some.2 (Int.le_refl constant)) (holds w _ (keeps w x has))).mono (y := x) (by omega)
        ⟨this, .inr this⟩

/-- The deepest tree that the checker takes. -/
def deepest : Nat := 100000

def explore (depth : Nat := deepest) : s.Explorer := fun node ⟨lines, children⟩ =>
  match depth with
  | 0 => refuse "the tree is deeper than this checker holds"
  | depth + 1 =>
    s.follow (explore depth) children (s.has · node) lines node none noLayout fun _ _ has _ => ⟨by simp, has⟩

end Search
end Cabletrench
