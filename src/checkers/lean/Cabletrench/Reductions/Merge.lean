import Cabletrench.Node.Draft

/-! `merge`: of two terminals in a row, one may be assumed to hang on the other. -/
namespace Cabletrench

/-- `a` and `b` enter `x`, and `c` and `d` enter `y`. `b` and `c` join the two. -/
structure Pair where
  (x y : Nat)
  (a b c d : Arc)

namespace Pair
variable (p : Pair) (qx qy : Nat)

def forward : Int := p.c.t + qy * p.c.s
def backward : Int := p.b.t - qy * p.b.s
def least : Int := min (p.forward qy) (p.backward qy)
def newA : Arc := p.a.withT (p.a.t + p.forward qy - p.least qy)
def newB : Arc := (p.b.from p.d.tail p.d.s).withT (p.d.t + p.backward qy - p.least qy)

def Pays : Prop :=
  if qx + qy = 0 then min (p.b.t - p.a.t) (p.c.t - p.d.t) ≤ 0
  else qx * qy * (p.b.s + p.c.s) + qy * (p.b.t - p.a.t) + qx * (p.c.t - p.d.t) ≤ 0

instance : Decidable (p.Pays qx qy) := by unfold Pays; infer_instance

/-- Whatever the distances `X` and `Y` of two leaves, hanging one of them on the other is no loss. -/
theorem Pays.either {p : Pair} {qx qy : Nat} (pays : p.Pays qx qy) (X Y : Int) :
    p.c.t + qy * (X + p.c.s) ≤ p.d.t + qy * Y ∨ p.b.t + qx * (Y + p.b.s) ≤ p.a.t + qx * X := by
  refine Classical.byContradiction fun neither => ?_
  have one := cables_mono qx (a := p.d.t + qy * Y + 1) (b := p.c.t + qy * (X + p.c.s)) (by omega)
  have other := cables_mono qy (a := p.a.t + qx * X + 1) (b := p.b.t + qx * (Y + p.b.s)) (by omega)
  unfold Pays at pays
  split at pays
  · obtain ⟨rfl, rfl⟩ : qx = 0 ∧ qy = 0 := by omega
    simp at neither; omega
  · grind

def Shaped (d : Draft) : Prop :=
  p.x ∈ upTo d.size ∧ p.y ∈ upTo d.size ∧ p.x ≠ p.y ∧ p.b.tail = p.y ∧ p.c.tail = p.x
  ∧ p.a.tail ≠ p.y ∧ p.d.tail ≠ p.x ∧ p.a.kind = .trench ∧ p.b.kind = .trench ∧ p.d.kind = .trench
  ∧ (∀ e ∈ d.wiring.into p.x, e = p.a ∨ e = p.b) ∧ (∀ e ∈ d.wiring.into p.y, e = p.c ∨ e = p.d)
  ∧ (∀ out ∈ d.wiring.out p.x, out.1 = p.a.tail ∨ out.1 = p.y)
  ∧ ∀ out ∈ d.wiring.out p.y, out.1 = p.d.tail ∨ out.1 = p.x

instance (d : Draft) : Decidable (p.Shaped d) := by unfold Shaped; infer_instance

end Pair

namespace Draft

def merged (d : Draft) (p : Pair) : Draft :=
  let qy := d.cables p.y
  { d with name := d.name.set p.y 0, cables := (d.cables.modify p.x (· + qy)).set p.y 0
           constant := d.constant + p.least qy
           wiring := (d.wiring.eliminate p.y fun _ e => e.from p.x p.c.s).set p.x [p.newA qy, p.newB qy] }

/-- A solution of the new node, from an arc `e` for `x`, its distance `X` and its rank. -/
theorem merged_attains {d : Draft} {p : Pair} {S : Tree} (h : d.node.Solves S)
    (first : p.x ∈ upTo d.size) (second : p.y ∈ upTo d.size) (different : p.x ≠ p.y) (e : Arc) (X : Int) (rank : Nat)
    (choice : e = p.newA (d.cables p.y) ∨ e = p.newB (d.cables p.y))
    (hangs : e.kind = .trench ∧ e.tail ≠ p.x ∧ e.tail ≠ p.y ∧ e.tail ≤ d.size ∧ S.Uses e.tail
      ∧ S.rank e.tail < rank ∧ S.dist e.tail + e.s ≤ X)
    (children : ∀ u ∈ upTo d.size, u ≠ p.x → u ≠ p.y →
      ((S.pick u).tail = p.x → X ≤ S.dist p.x ∧ rank ≤ S.rank p.x)
      ∧ ((S.pick u).tail = p.y → X + p.c.s ≤ S.dist p.y ∧ rank ≤ S.rank p.y))
    (cheap : p.least (d.cables p.y) + e.t + (d.cables p.x + d.cables p.y) * X
      ≤ (S.pick p.x).t + d.cables p.x * S.dist p.x + (S.pick p.y).t + d.cables p.y * S.dist p.y) :
    (d.merged p).node.Attains (d.node.cost S) := by
  have := mem_upTo.1 first
  have := mem_upTo.1 second
  let pick u := if u = p.x then e else if u = p.y then .free 0
    else if (S.pick u).tail = p.y then (S.pick u).from p.x p.c.s else S.pick u
  refine ⟨⟨pick, fun u => if u = p.x then X else S.dist u, fun u => if u = p.x then rank else S.rank u⟩,
    ⟨by grind [h.source], fun u member => ?_, fun u member => ?_, h.opens_le (by grind)⟩, ?_⟩
  · simp only [merged, Wiring.into_set]
    split
    · grind
    · exact d.wiring.mem_eliminate member (h.picks u member) (by grind)
  · have := h.hangs u member
    have := h.rank_source u member
    have := h.dist_nonneg p.y (by grind)
    have := h.source
    have := children u member
    clear children cheap choice
    simp only [merged, Tree.Hangs, Tree.Uses] at *
    by_cases u = p.x <;> by_cases u = p.y <;> grind
  · clear children hangs choice
    simp only [Node.cost, merged]
    exact Int.le_trans (Int.add_le_add_left (sum_le_but_two (g := fun u => (S.pick u).t + d.cables u * S.dist u)
      first (e.t + (d.cables p.x + d.cables p.y) * X - (S.pick p.x).t - d.cables p.x * S.dist p.x)
      (-(S.pick p.y).t - d.cables p.y * S.dist p.y) (.inl second) fun u _ => by
        by_cases u = p.x <;> by_cases u = p.y <;> simp_all [pick] <;> grind) _) (by grind)

theorem merged_sound {d : Draft} {p : Pair} (shaped : p.Shaped d) (pays : p.Pays (d.cables p.x) (d.cables p.y)) :
    d.node.Reduces (d.merged p).node := by
  intro S h
  obtain ⟨first, second, different, tailB, tailC, _, _, _, _, _, intoX, intoY, outX, outY⟩ := shaped
  have pickX := intoX _ (h.picks _ first)
  have pickY := intoY _ (h.picks _ second)
  have onward u (member : u ∈ upTo d.size) : S.rank (S.pick u).tail < S.rank u
      ∧ ((S.pick u).tail = p.x → u = p.a.tail ∨ u = p.y) ∧ ((S.pick u).tail = p.y → u = p.d.tail ∨ u = p.x) := by
    have out := d.wiring.mem_out member (h.picks u member)
    exact ⟨(h.hangs u member).2.2.1, fun tail => outX _ (tail ▸ out), fun tail => outY _ (tail ▸ out)⟩
  clear intoX intoY outX outY
  obtain ⟨_, _, rankX, longX, _⟩ := h.hangs _ first
  obtain ⟨_, _, rankY, longY, _⟩ := h.hangs _ second
  have viaA := merged_attains h first second different (p.newA (d.cables p.y)) (S.dist p.x) (S.rank p.x) (.inl rfl)
  have viaB X rank := merged_attains h first second different (p.newB (d.cables p.y)) X rank (.inr rfl)

  simp only [Pair.newA, Pair.newB, Arc.withT_t, Arc.withT_kind, Arc.withT_tail, Arc.withT_s, Arc.from_kind,
    Arc.from_tail, Arc.from_s, Pair.forward, Pair.backward] at viaA viaB
  rcases pickX with pickX | pickX <;> rcases pickY with pickY | pickY
  · have := cables_mono (d.cables p.y) (tailC ▸ pickY ▸ longY)
    exact viaA (by grind) (by grind) (by rw [pickX, pickY]; grind)
  · rcases pays.either (S.dist p.x) (S.dist p.y) with _ | _
    · exact viaA (by grind) (fun u member => by have := onward u member; grind) (by grind)
    · exact viaB (S.dist p.y + p.b.s) (S.rank p.y) (by grind) (fun u member => by have := onward u member; grind)
        (by grind)
  · grind
  · have := cables_mono (d.cables p.x) (tailB ▸ pickX ▸ longX)
    exact viaB (S.dist p.y + p.b.s) (S.rank p.y) (by grind) (fun u member => by have := onward u member; grind)
      (by rw [pickX, pickY]; grind)

def merge (places : Node.Places) (d : Draft) (names : Nat × Nat) : Check (Redrafted d) := do
  let ⟨x, _⟩ ← d.node.findVertex places names.1
  let ⟨y, _⟩ ← d.node.findVertex places names.2
  let why := s!"vertices {names.1} and {names.2} are not two terminals in a row"
  let (([b], [a]), ([c], [e])) := ((d.wiring.into x).partition (·.tail = y), (d.wiring.into y).partition (·.tail = x))
    | refuse why
  let p : Pair := ⟨x, y, a, b, c, e⟩
  let ⟨shaped⟩ ← need (p.Shaped d) why
  insist ([a, b, c, e].all fun arc => arc.kind = .trench ∧ arc.rebate ≤ arc.dig) why
  insist ((d.wiring.out x).length ≤ 2 ∧ (d.wiring.out y).length ≤ 2) why
  let ⟨pays⟩ ← need (p.Pays (d.cables x) (d.cables y)) s!"merging {names.1} and {names.2} is not justified"
  let changed := [p.newA (d.cables y), p.newB (d.cables y)]
  insist (c.s ≤ cap ∧ (p.newB 0).s ≤ cap ∧ changed.all (·.t ≤ cap)
    ∧ (d.wiring.out y).all fun (j, arc) => j = x ∨ arc.s + c.s ≤ cap) "an arc would cost more than 2^57"
  return ⟨d.merged p, merged_sound shaped pays⟩

end Draft

def Node.merge (N : Node) (pairs : List (Nat × Nat)) : Check (Reduced N) := N.redraft pairs (Draft.merge N.places)

end Cabletrench
