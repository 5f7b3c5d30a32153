import Cabletrench.Reductions.Contract

/-! `detach`: each cable is cut at the vertices that it must pass, and each piece is fed from the source. -/
namespace Cabletrench

structure Detachment where
  (top cables : Table Nat)
  /-- Whether every solution uses the vertex: it has no unused arc, or is the top of its `witness`. -/
  sure : Table Bool
  /-- A witness is lower than its top. -/
  (witness height : Table Nat)

namespace Detachment
variable {N : Node} {S : Tree} (d : Detachment)

def move (j : Nat) (a : Arc) : Option Arc :=
  if a.kind = .unused then (if d.sure j then none else a)
  else if d.top a.tail = j then none else if d.top j = a.tail then a.from 0 0 else a

def node (N : Node) : Node := { N with cables := d.cables
                                       into := .ofFn N.size fun j => (N.into j).filterMap (d.move j) }

structure Fits (N : Node) : Prop where
  source : d.top 0 = 0
  arcs : ∀ j ∈ N.vertices, ∀ a ∈ N.into j, a.kind ≠ .unused →
    d.top a.tail = j ∨ d.top j = a.tail ∨ d.top a.tail = d.top j
  sure : ∀ v ∈ N.vertices, d.sure v → (∀ a ∈ N.into v, a.kind ≠ .unused) ∨ d.witness v ∈ N.vertices
    ∧ d.top (d.witness v) = v ∧ d.sure (d.witness v) ∧ d.height (d.witness v) < d.height v
  needed : ∀ v ∈ N.vertices, d.top v ≤ N.size ∧ (d.top v = 0 ∨ d.sure v ∨ d.cables v = 0)
  cables : ∀ v ∈ N.vertices, d.cables v ≤ N.cables v + sum (Table.group N.vertices d.top v) d.cables

variable {d}

/-- The path to a vertex passes its top. -/
theorem Fits.above (fits : d.Fits N) (h : N.Solves S) :
    ∀ v ≤ N.size, S.Uses v → d.top v = 0 ∨ S.Uses (d.top v) ∧ S.rank (d.top v) < S.rank v :=
  h.outward (by simp [fits.source]) fun v member => by
    have := fits.arcs v member _ (h.picks v member)
    tree_grind

theorem Fits.used (fits : d.Fits N) (h : N.Solves S) (v : Nat) : v ∈ N.vertices → d.sure v → S.Uses v := by
  induction v using by_measure d.height with
  | step v ih =>
    intro member sure
    rcases fits.sure v member sure with real | ⟨inside, top, sure, lower⟩
    · exact .inr (real _ (h.picks v member))
    · have := fits.above h _ (mem_upTo.1 inside).2 (ih _ lower inside sure)
      grind [mem_upTo]

theorem Fits.reduces (fits : d.Fits N) : N.Reduces (d.node N) := by
  intro S h
  let pick v := if S.Uses v ∧ d.top v = (S.pick v).tail then (S.pick v).from 0 0 else S.pick v
  let dist v := if S.Uses v then S.dist v - S.dist (d.top v) else S.dist v
  have notBack v (member : v ∈ N.vertices) : d.top (S.pick v).tail ≠ v := by
    obtain ⟨within, used, rank, _⟩ := h.hangs v member
    have := fits.above h _ within used
    grind [mem_upTo]
  have origin : dist 0 = 0 := by simp [dist, fits.source, h.source]
  refine ⟨⟨pick, dist, S.rank⟩, ⟨origin, fun v member => ?_, fun v member => ?_, h.opens_le (by grind)⟩, ?_⟩
  · have ⟨_, inside⟩ : 0 < v ∧ v ≤ N.size := mem_upTo.1 member
    simp only [node, Table.get_ofFn, inside, if_true, List.mem_filterMap]
    have := fits.used h v member
    have := notBack v member
    refine ⟨_, h.picks v member, ?_⟩
    clear notBack origin
    simp only [move, pick]
    tree_grind
  · have := h.hangs v member
    have := fits.arcs v member _ (h.picks v member)
    have := h.rank_source v member
    have := notBack v member
    have : 0 < v := (mem_upTo.1 member).1
    have := h.source
    clear notBack
    simp only [node, Tree.Hangs]
    by_cases moved : S.Uses v ∧ d.top v = (S.pick v).tail
    · simp only [pick, if_pos moved, Arc.from_tail, origin]
      simp only [dist, if_pos moved.1]
      tree_grind
    · have used : S.Uses (S.pick v).tail := (h.hangs v member).2.1
      simp only [pick, if_neg moved, dist, if_pos used]
      have same : S.Uses v → d.top (S.pick v).tail = d.top v := by tree_grind
      refine ⟨by tree_grind, by tree_grind, by tree_grind, ?_, by tree_grind⟩
      obtain ⟨_, _, _, long, unused⟩ := h.hangs v member
      split
      next own => rw [same own]; omega
      next own => rw [unused (by simpa using (not_or.1 own).2)] at long ⊢; rw [fits.source]; omega
  · let saved v : Int := d.cables v * S.dist (d.top v)
    have swap : (∑ v ∈ N.vertices, S.dist v * (sum (Table.group N.vertices d.top v) d.cables : Nat))
        = sum N.vertices saved := by
      simp only [sum_toInt, mul_sum]
      rw [Table.sum_groups]
      exact sum_congr fun v member => by have := (fits.needed v member).1; have := h.source; grind [mem_upTo]
    have : (∑ v ∈ N.vertices, ((pick v).t + d.cables v * dist v + saved v)) ≤ ∑ v ∈ N.vertices,
        ((S.pick v).t + N.cables v * S.dist v + S.dist v * (sum (Table.group N.vertices d.top v) d.cables : Nat)) := by
      refine sum_le_sum fun v member => ?_
      have := Int.mul_le_mul_of_nonneg_left (Int.ofNat_le.2 (fits.cables v member))
        (h.dist_nonneg v (mem_upTo.1 member).2)
      have : d.cables v * dist v + saved v = d.cables v * S.dist v := by
        rcases (fits.needed v member).2 with top | sure | empty
        · simp [dist, saved, top, h.source]
        · simp only [dist, saved, fits.used h v member sure, if_true]; grind
        · simp [saved, empty]
      have : (pick v).t = (S.pick v).t := by grind
      clear swap notBack
      grind
    rw [sum_add, sum_add (g := fun v => S.dist v * _), swap] at this
    simp only [Node.cost, node]
    exact Int.add_le_add_left (Int.le_of_add_le_add_right this) _

/-- Works out the cables and the witnesses. `order` has each listed vertex after its top. -/
def advise (N : Node) (top : Table Nat) (order : Array Nat) : Detachment :=
  order.foldr (init := ⟨top, N.cables, .ofFn N.size fun v => (N.unusedArc v).isNone, .blank N.size, .blank N.size⟩)
    fun v ⟨top, cables, sure, witness, height⟩ =>
      let (own, ownHeight) := (cables v, height v)
      let cables := cables.modify (top v) (· + own)
      if sure v && !sure (top v) then
        ⟨top, cables, sure.set (top v) true, witness.set (top v) v, height.set (top v) (ownHeight + 1)⟩
      else ⟨top, cables, sure, witness, height⟩

end Detachment

def Node.detach (N : Node) (names tops : List Nat) : Check (Reduced N) := do
  insist (names.length = tops.length) "it needs a top for each vertex"
  let places := N.places
  let listed ← N.findVertices places names
  let tops ← tops.mapM fun name => Subtype.val <$> N.findVertex places name
  for v in listed do insist (!N.isOptional v) s!"vertex {N.name v} may be left out"
  let top := (listed.zip tops).foldl (fun all (v, top) => all.set v top) (Table.blank N.size)
  let order := topDown listed top
  insist (order.size = listed.length) "the tops form a cycle"
  let d := Detachment.advise N top order
  insist (sum N.vertices d.cables ≤ 2 ^ 42) "the node would have more than 2^42 cables"
  let ⟨source⟩ ← need (d.top 0 = 0) "the source has a top"
  let ⟨arcs⟩ ← needEach N.vertices fun j => needAll (N.into j)
    (fun a => a.kind ≠ .unused → d.top a.tail = j ∨ d.top j = a.tail ∨ d.top a.tail = d.top j)
    (s!"arc {·.id} passes by a top")
  let why v := s!"vertex {N.name v} cannot be detached"
  let ⟨sure⟩ ← needAll N.vertices (fun v => d.sure v → (∀ a ∈ N.into v, a.kind ≠ .unused) ∨ d.witness v ∈ N.vertices
    ∧ d.top (d.witness v) = v ∧ d.sure (d.witness v) ∧ d.height (d.witness v) < d.height v) why
  let ⟨needed⟩ ← needAll N.vertices (fun v => d.top v ≤ N.size ∧ (d.top v = 0 ∨ d.sure v ∨ d.cables v = 0)) why
  let below := Table.group N.vertices d.top
  let ⟨cables⟩ ← needAll N.vertices (fun v => d.cables v ≤ N.cables v + sum (below v) d.cables) why
  return ⟨d.node N, Detachment.Fits.reduces ⟨source, arcs, sure, needed, cables⟩⟩

end Cabletrench
