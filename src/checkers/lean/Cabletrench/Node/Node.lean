import Cabletrench.Basic.Check
import Cabletrench.Basic.Rounding

/-! A node of the first section, and its solutions. Vertex 0 is the source. -/
namespace Cabletrench

inductive Kind | trench | opening | unused
  deriving Inhabited

@[inline] instance : DecidableEq Kind := fun a b =>
  decidable_of_bool ((a, b) matches (.trench, .trench) | (.opening, .opening) | (.unused, .unused))
    (by cases a <;> cases b <;> simp)

/-- Its trench cost is in two natural numbers, as Lean keeps those in a machine word. -/
structure Arc where
  (id tail : Nat)
  kind : Kind
  (s dig rebate : Nat)
  deriving Inhabited, DecidableEq

def Arc.t (a : Arc) : Int := a.dig - a.rebate

def Arc.withT (a : Arc) (t : Int) : Arc := { a with dig := t.toNat, rebate := (-t).toNat }

@[simp, grind =] theorem Arc.withT_t (a : Arc) (t : Int) : (a.withT t).t = t := by grind [Arc.withT, Arc.t]
@[simp, grind =] theorem Arc.withT_tail (a : Arc) (t : Int) : (a.withT t).tail = a.tail := rfl
@[simp, grind =] theorem Arc.withT_kind (a : Arc) (t : Int) : (a.withT t).kind = a.kind := rfl
@[simp, grind =] theorem Arc.withT_s (a : Arc) (t : Int) : (a.withT t).s = a.s := rfl

/-- An unused arc that costs nothing. -/
def Arc.free (id : Nat) : Arc := { id, tail := 0, kind := .unused, s := 0, dig := 0, rebate := 0 }

/-- The same arc from further back. -/
def Arc.from (a : Arc) (tail before : Nat) : Arc := { a with tail, s := a.s + before }

@[simp, grind =] theorem Arc.from_t (a : Arc) (tail before : Nat) : (a.from tail before).t = a.t := rfl
@[simp, grind =] theorem Arc.from_id (a : Arc) (tail before : Nat) : (a.from tail before).id = a.id := rfl
@[simp, grind =] theorem Arc.from_tail (a : Arc) (tail before : Nat) : (a.from tail before).tail = tail := rfl
@[simp, grind =] theorem Arc.from_kind (a : Arc) (tail before : Nat) : (a.from tail before).kind = a.kind := rfl
@[simp, grind =] theorem Arc.from_s (a : Arc) (tail before : Nat) : (a.from tail before).s = a.s + before := rfl
@[simp, grind =] theorem Arc.free_t (id : Nat) : (Arc.free id).t = 0 := rfl
@[simp, grind =] theorem Arc.free_tail (id : Nat) : (Arc.free id).tail = 0 := rfl
@[simp, grind =] theorem Arc.free_kind (id : Nat) : (Arc.free id).kind = .unused := rfl
@[simp, grind =] theorem Arc.free_s (id : Nat) : (Arc.free id).s = 0 := rfl

structure Node where
  size : Nat
  /-- The number that a proof calls each vertex by, or 0 once it is gone. No theorem depends on it. -/
  name : Table Nat
  cables : Table Nat
  into : Table (List Arc)
  constant : Int
  openings : Option Int
  deriving Inhabited

abbrev Node.vertices (N : Node) : List Nat := upTo N.size

/-- An arc for each vertex. `dist` is at least the length of its path, and `rank` rises along it. -/
structure Tree where
  pick : Nat → Arc
  dist : Nat → Int
  rank : Nat → Nat

def Tree.Uses (S : Tree) (v : Nat) : Prop := v = 0 ∨ (S.pick v).kind ≠ .unused

instance (S : Tree) (v : Nat) : Decidable (S.Uses v) := by unfold Tree.Uses; infer_instance

/-- The arc of `v` hangs on the tree. -/
def Tree.Hangs (S : Tree) (size v : Nat) : Prop :=
  (S.pick v).tail ≤ size ∧ S.Uses (S.pick v).tail ∧ S.rank (S.pick v).tail < S.rank v
    ∧ S.dist (S.pick v).tail + (S.pick v).s ≤ S.dist v ∧ ((S.pick v).kind = .unused → (S.pick v).tail = 0)

/-- `grind` on the hypotheses spelled out. It would unfold `Hangs` along the tree without end. -/
macro "tree_grind" lemmas:("[" Lean.Parser.Tactic.grindParam,* "]")? : tactic => do
  let lemmas : Array (Lean.TSyntax ``Lean.Parser.Tactic.grindParam) :=
    ((lemmas.map (·.raw[1].getSepArgs)).getD #[]).map (⟨·⟩)
  `(tactic| ((try simp only [Tree.Hangs, Tree.Uses, mem_upTo] at *) <;> grind (splits := 30) [$lemmas,*]))

def Arc.opens (a : Arc) : Int := if a.kind = .opening then 1 else 0

structure Node.Solves (N : Node) (S : Tree) : Prop where
  source : S.dist 0 = 0
  picks : ∀ v ∈ N.vertices, S.pick v ∈ N.into v
  hangs : ∀ v ∈ N.vertices, S.Hangs N.size v
  openings : ∀ most ∈ N.openings, (∑ v ∈ N.vertices, (S.pick v).opens) ≤ most

def Node.cost (N : Node) (S : Tree) : Int :=
  N.constant + ∑ v ∈ N.vertices, ((S.pick v).t + N.cables v * S.dist v)

/-- It has a solution that costs at most `x`. -/
def Node.Attains (N : Node) (x : Int) : Prop := ∃ S, N.Solves S ∧ N.cost S ≤ x

/-- What each reduction proves: a bound on the new node holds for the old. -/
def Node.Reduces (N M : Node) : Prop := ∀ S, N.Solves S → M.Attains (N.cost S)

abbrev Reduced (N : Node) := {M : Node // N.Reduces M}

namespace Node
variable {N M K : Node} {S : Tree}

theorem Reduces.attains (h : N.Reduces M) {x : Int} : N.Attains x → M.Attains x := by
  rintro ⟨S, solves, cheap⟩
  obtain ⟨T, solves', _⟩ := h S solves
  exact ⟨T, solves', by omega⟩

theorem Reduces.refl (N : Node) : N.Reduces N := fun S h => ⟨S, h, Int.le_refl _⟩

theorem Reduces.trans (first : N.Reduces M) (second : M.Reduces K) : N.Reduces K :=
  fun S h => second.attains (first S h)

/-- Induction from the source outward. -/
theorem Solves.outward (h : N.Solves S) {p : Nat → Prop} (source : p 0)
    (step : ∀ v ∈ N.vertices, S.Hangs N.size v → p (S.pick v).tail → p v) (v : Nat) : v ≤ N.size → p v := by
  induction v using by_measure S.rank with
  | step v ih =>
    intro inside
    by_cases origin : v = 0
    · exact origin ▸ source
    have member : v ∈ N.vertices := mem_upTo.2 (by omega)
    have hangs := h.hangs v member
    exact step v member hangs (ih _ hangs.2.2.1 hangs.1)

theorem Solves.dist_nonneg (h : N.Solves S) : ∀ v ≤ N.size, 0 ≤ S.dist v :=
  h.outward (by simp [h.source]) (by tree_grind)

theorem Solves.cables_nonneg (h : N.Solves S) (q : Nat) {v : Nat} (member : v ≤ N.size) : 0 ≤ q * S.dist v :=
  Int.mul_nonneg (by omega) (h.dist_nonneg v member)

theorem Solves.rank_source (h : N.Solves S) : ∀ v ∈ N.vertices, S.rank 0 < S.rank v := by
  have := h.outward (p := fun v => v = 0 ∨ S.rank 0 < S.rank v) (by simp) (by tree_grind)
  grind [mem_upTo]

/-- No path from the source is shorter than `D`. -/
def Nearer (N : Node) (D : Table Nat) : Prop :=
  D 0 = 0 ∧ ∀ v ∈ N.vertices, ∀ a ∈ N.into v, a.kind ≠ .unused → D v ≤ D a.tail + a.s

theorem Solves.nearer (h : N.Solves S) {D : Table Nat} (near : N.Nearer D) :
    ∀ v ≤ N.size, S.Uses v → D v ≤ S.dist v := by
  refine h.outward (by simp [near.1, h.source]) fun v member => ?_
  have := near.2 v member _ (h.picks v member)
  tree_grind

def needNearer (N : Node) (D : Table Nat) : Check (Fact (N.Nearer D)) := do
  let ⟨source⟩ ← need (D 0 = 0) "the source has a distance"
  let ⟨arcs⟩ ← needEach N.vertices fun v => needAll (N.into v)
    (fun a => a.kind ≠ .unused → D v ≤ D a.tail + a.s) (s!"arc {·.id} is shorter than the distances allow")
  return ⟨source, arcs⟩

@[inline] def without (N : Node) (lost : Nat → Arc → Bool) : Node :=
  -- A list that loses nothing is shared, and not copied.
  { N with into := .ofFn N.size fun v => if (N.into v).any (lost v) then (N.into v).filter (!lost v ·) else N.into v }

theorem mem_without {lost : Nat → Arc → Bool} {v : Nat} {a : Arc} (member : v ∈ N.vertices) :
    a ∈ (N.without lost).into v ↔ a ∈ N.into v ∧ ¬lost v a := by
  simp only [without, Table.get_ofFn, (mem_upTo.1 member).2, if_true]
  split <;> simp_all

theorem Solves.without (h : N.Solves S) {lost : Nat → Arc → Bool}
    (kept : ∀ v ∈ N.vertices, ¬lost v (S.pick v)) : (N.without lost).Solves S :=
  { h with picks := fun v member => (mem_without (N := N) member).2 ⟨h.picks v member, kept v member⟩ }

/-- If each pick of a marked arc can be given up at no loss, all can. -/
theorem Solves.descend (h : N.Solves S) (marked : Nat → Arc → Bool) {keeps : Tree → Prop} {done : Tree → Prop}
    (start : keeps S)
    (step : ∀ S, N.Solves S → keeps S → ¬done S → ∃ T, N.Solves T ∧ keeps T ∧ N.cost T ≤ N.cost S
      ∧ (∃ v ∈ N.vertices, marked v (S.pick v) ∧ ¬marked v (T.pick v))
      ∧ ∀ v ∈ N.vertices, marked v (T.pick v) → marked v (S.pick v)) :
    ∃ T, N.Solves T ∧ keeps T ∧ N.cost T ≤ N.cost S ∧ done T := by
  obtain ⟨T, ⟨solves, kept, cheap⟩, least⟩ :=
    exists_least (p := fun T => N.Solves T ∧ keeps T ∧ N.cost T ≤ N.cost S)
      (fun T => ∑ v ∈ N.vertices, if marked v (T.pick v) then 1 else 0) ⟨h, start, Int.le_refl _⟩
  refine ⟨T, solves, kept, cheap, Classical.byContradiction fun unfinished => ?_⟩
  obtain ⟨U, solves', kept', cheap', ⟨v, member, _⟩, _⟩ := step T solves kept unfinished
  exact Nat.not_lt.2 (least U ⟨solves', kept', by omega⟩) (sum_lt_sum member (by grind) (by grind))

theorem reduces_without {lost : Nat → Arc → Bool}
    (step : ∀ S, N.Solves S → ∀ v ∈ N.vertices, lost v (S.pick v) → ∃ T, N.Solves T ∧ N.cost T ≤ N.cost S
      ∧ ¬lost v (T.pick v) ∧ ∀ u ∈ N.vertices, lost u (T.pick u) → lost u (S.pick u)) :
    N.Reduces (N.without lost) := by
  intro S h
  obtain ⟨T, solves, _, cheap, done⟩ := h.descend lost (keeps := fun _ => True)
    (done := fun T => ∀ v ∈ N.vertices, ¬lost v (T.pick v)) trivial fun S h _ unfinished => by
      obtain ⟨v, member, picked⟩ : ∃ v ∈ N.vertices, lost v (S.pick v) := by simpa using unfinished
      obtain ⟨T, solves, cheap, rid, rest⟩ := step S h v member picked
      exact ⟨T, solves, trivial, cheap, ⟨v, member, picked, rid⟩, rest⟩
  exact ⟨T, solves.without done, cheap⟩

/-- The limit on roots holds for a tree that opens no root which `S` does not. -/
theorem Solves.opens_le (h : N.Solves S) {pick : Nat → Arc}
    (fewer : ∀ v ∈ N.vertices, (pick v).kind = .opening → (S.pick v).kind = .opening) :
    ∀ most ∈ N.openings, (∑ v ∈ N.vertices, (pick v).opens) ≤ most :=
  fun most limit => Int.le_trans (sum_le_sum (by grind [Arc.opens])) (h.openings most limit)

end Node

end Cabletrench
