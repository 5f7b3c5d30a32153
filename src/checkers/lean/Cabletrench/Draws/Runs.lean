import Cabletrench.Basic.Check

/-! Sets of states as runs of consecutive numbers, and what a state draws at each end of its chain. -/
namespace Cabletrench

structure Run where
  (first last : Int)
  deriving DecidableEq, Inhabited

def Among (x : Int) (runs : List Run) : Prop := ∃ r ∈ runs, r.first ≤ x ∧ x ≤ r.last

theorem among_cons {x : Int} {r : Run} {runs : List Run} :
    Among x (r :: runs) ↔ r.first ≤ x ∧ x ≤ r.last ∨ Among x runs := by
  simp [Among]

/-- Without empty runs, and with those joined that touch. -/
def joinRuns (runs : List Run) : List Run :=
  runs.foldr (init := []) fun r later =>
    if r.last < r.first then later else match later with
    | next :: rest =>
      if r.first ≤ next.first ∧ next.first ≤ r.last + 1 then ⟨r.first, max r.last next.last⟩ :: rest else r :: later
    | [] => [r]

theorem among_joinRuns {x : Int} {runs : List Run} : Among x (joinRuns runs) ↔ Among x runs := by
  induction runs with
  | nil => rfl
  | cons r rest ih =>
    rw [among_cons, ← ih, joinRuns, List.foldr_cons, ← joinRuns]
    cases joinRuns rest <;> grind [among_cons]

def fromOn (least : Int) (runs : List Run) : List Run :=
  if runs.all (least ≤ ·.first) then runs else (runs.filter (least ≤ ·.last)).map fun r => ⟨max r.first least, r.last⟩

def upToMost (most : Int) (runs : List Run) : List Run :=
  if runs.all (·.last ≤ most) then runs else (runs.filter (·.first ≤ most)).map fun r => ⟨r.first, min r.last most⟩

theorem Among.fromOn {x least : Int} {runs : List Run} (h : Among x runs) (enough : least ≤ x) :
    Among x (fromOn least runs) := by
  unfold Cabletrench.fromOn; split; exact h
  obtain ⟨r, listed, _⟩ := h
  exact ⟨_, List.mem_map_of_mem (List.mem_filter.2 ⟨listed, by simp; omega⟩), by simp only; omega⟩

theorem Among.upToMost {x most : Int} {runs : List Run} (h : Among x runs) (small : x ≤ most) :
    Among x (upToMost most runs) := by
  unfold Cabletrench.upToMost; split; exact h
  obtain ⟨r, listed, _⟩ := h
  exact ⟨_, List.mem_map_of_mem (List.mem_filter.2 ⟨listed, by simp; omega⟩), by simp only; omega⟩

/-- One run that holds them all. -/
def hull (r : Run) : List Run → Run
  | [] => r
  | next :: rest => hull ⟨min r.first next.first, max r.last next.last⟩ rest

theorem Among.hull {x : Int} {r : Run} {runs : List Run} (h : Among x (r :: runs)) :
    (hull r runs).first ≤ x ∧ x ≤ (hull r runs).last := by
  induction runs generalizing r with
  | nil => simpa [Among, Cabletrench.hull] using h
  | cons next rest ih => exact ih (by grind [among_cons])

/-- An end of a chain is `false` for end 0, and `true` for end 1. -/
structure Shape where
  /-- Its D. -/
  within : Int
  /-- A splice, or the supply. -/
  noSpans : Bool
  /-- The d and the π of the fork at each end. -/
  (demand price : Bool → Nat)
  deriving Inhabited

namespace Shape
variable (s : Shape)

@[inline] def draw (side : Bool) (x : Int) : Int :=
  let first := if s.noSpans ∧ x < 0 then x + 1 else x
  if side then s.within - first else first

@[inline] def feeds (side : Bool) (x : Int) : Bool :=
  if side then (if s.noSpans then 0 ≤ x else s.within < x) else x < 0

@[inline] def amount (side : Bool) (x : Int) : Int :=
  if s.feeds side x then -s.draw side x - s.demand side else s.draw side x

def firstFrom (least : Int) : List Run → List Run := fromOn (if s.noSpans ∧ least ≤ 0 then least - 1 else least)
def firstUpTo (most : Int) : List Run → List Run := upToMost (if s.noSpans ∧ most < 0 then most - 1 else most)

/-- Keeps the states that draw at least so much. -/
def atLeast (side : Bool) (least : Int) : List Run → List Run :=
  if side then s.firstUpTo (s.within - least) else s.firstFrom least

def atMost (side : Bool) (most : Int) : List Run → List Run :=
  if side then s.firstFrom (s.within - most) else s.firstUpTo most

/-- The least and the most that the states of a run draw. -/
def draws (side : Bool) (r : Run) : Run :=
  if side then ⟨s.draw side r.last, s.draw side r.first⟩ else ⟨s.draw side r.first, s.draw side r.last⟩

variable {s} {side : Bool} {x limit : Int} {runs : List Run}

theorem among_atLeast (h : Among x runs) (enough : limit ≤ s.draw side x) : Among x (s.atLeast side limit runs) := by
  cases side
  · exact h.fromOn (by grind [draw])
  · exact h.upToMost (by grind [draw])

theorem among_atMost (h : Among x runs) (small : s.draw side x ≤ limit) : Among x (s.atMost side limit runs) := by
  cases side
  · exact h.upToMost (by grind [draw])
  · exact h.fromOn (by grind [draw])

theorem within_draws {r : Run} (h : r.first ≤ x ∧ x ≤ r.last) :
    (s.draws side r).first ≤ s.draw side x ∧ s.draw side x ≤ (s.draws side r).last := by
  cases side <;> simp only [draws, draw] <;> grind

end Shape
end Cabletrench
