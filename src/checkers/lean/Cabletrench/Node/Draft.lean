import Cabletrench.Node.Parts

/-! A node that is changed one vertex at a time, and so keeps track of where the arcs out of each lead. -/
namespace Cabletrench

structure Wiring (size : Nat) where
  into : Table (List Arc)
  /-- By tail. It may hold heads of arcs that are gone. -/
  heads : Table Ids
  complete : ∀ j ≤ size, ∀ a ∈ into j, j ∈ heads a.tail

namespace Wiring
variable {size : Nat}

def noteHeads (heads : Table Ids) (j : Nat) (arcs : List Arc) : Table Ids :=
  arcs.foldl (fun heads a => heads.modify a.tail (·.insert j)) heads

theorem mem_noteHeads {heads : Table Ids} {i j k : Nat} {arcs : List Arc} :
    k ∈ noteHeads heads j arcs i ↔ k ∈ heads i ∨ k = j ∧ ∃ a ∈ arcs, a.tail = i := by
  induction arcs generalizing heads with
  | nil => simp [noteHeads]
  | cons a rest ih => simp only [noteHeads, List.foldl_cons] at ih ⊢; rw [ih]; grind

def set (w : Wiring size) (j : Nat) (arcs : List Arc) : Wiring size :=
  match w with
  | ⟨into, heads, complete⟩ => ⟨into.set j arcs, noteHeads heads j arcs, by grind [mem_noteHeads]⟩

@[simp, grind =] theorem into_set (w : Wiring size) (i j : Nat) (arcs : List Arc) :
    (w.set j arcs).into i = if i = j then arcs else w.into i := by simp [set]

@[specialize] def setEach (w : Wiring size) (f : Nat → List Arc → List Arc) : List Nat → Wiring size
  | [] => w
  | j :: rest => (w.set j (f j (w.into j))).setEach f rest

theorem into_setEach (w : Wiring size) (f : Nat → List Arc → List Arc) {js : List Nat} (once : js.Nodup) (j : Nat) :
    (w.setEach f js).into j = if j ∈ js then f j (w.into j) else w.into j := by
  induction js generalizing w <;> grind [setEach]

/-- The arcs out of `v`, with their heads. -/
def out (w : Wiring size) (v : Nat) : List (Nat × Arc) :=
  (w.heads v).toList.flatMap fun j => ((w.into j).filter (·.tail = v)).map (j, ·)

theorem mem_out (w : Wiring size) {j : Nat} {a : Arc} (inside : j ∈ upTo size) (has : a ∈ w.into j) :
    (j, a) ∈ w.out a.tail := by
  have := w.complete j (mem_upTo.1 inside).2 a has
  simp [out, *]

/-- `v` goes, and `f` says what becomes of each arc out of it. -/
@[inline] def eliminate (w : Wiring size) (v : Nat) (f : Nat → Arc → Option Arc) : Wiring size :=
  (w.setEach (fun j => List.filterMap fun a => if a.tail = v then f j a else a) (w.heads v).toList).set v [.free 0]

theorem mem_eliminate (w : Wiring size) {v j : Nat} {f : Nat → Arc → Option Arc} {a b : Arc}
    (inside : j ∈ upTo size) (has : a ∈ w.into j)
    (becomes : some b = if j = v then some (.free 0) else if a.tail = v then f j a else some a) :
    b ∈ (w.eliminate v f).into j := by
  have once : (w.heads v).toList.Nodup := Std.HashSet.distinct_toList.imp (by simp)
  have := w.complete j (mem_upTo.1 inside).2 a has
  simp only [eliminate, into_set, into_setEach w _ once, Std.HashSet.mem_toList]
  grind

end Wiring

structure Draft where
  size : Nat
  (name cables : Table Nat)
  wiring : Wiring size
  constant : Int
  openings : Option Int

@[inline, reducible] def Draft.node (d : Draft) : Node := { d with into := d.wiring.into }

abbrev Redrafted (d : Draft) := {e : Draft // d.node.Reduces e.node}

def Node.draft (N : Node) : Draft :=
  { N with wiring := ⟨N.into, (List.range (N.size + 1)).foldr (fun j heads =>
      Wiring.noteHeads heads j (N.into j)) {}, by
    intro j inside a has
    have listed : j ∈ List.range (N.size + 1) := by grind
    generalize List.range (N.size + 1) = js at listed
    induction js <;> grind [Wiring.mem_noteHeads]⟩ }

/-- Takes the items one after another, each in the node as those before have left it. -/
@[inline] def Node.redraft {ι : Type} (N : Node) (items : List ι) (step : (d : Draft) → ι → Check (Redrafted d)) :
    Check (Reduced N) := do
  let mut now : {d : Draft // N.Reduces d.node} := ⟨N.draft, .refl N⟩
  for item in items do
    let ⟨d, before⟩ := now
    let ⟨e, further⟩ ← step d item
    now := ⟨e, before.trans further⟩
  let ⟨M, last⟩ ← now.1.node.compact
  return ⟨M, now.2.trans last⟩

end Cabletrench
