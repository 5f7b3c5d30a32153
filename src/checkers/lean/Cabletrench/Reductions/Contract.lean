import Cabletrench.Node.Draft

/-! `contract`: every solution picks a vertex's only arc. The vertices go from the top down. -/
namespace Cabletrench
namespace Draft

def retire (d : Draft) (v : Nat) (a : Arc) : Draft :=
  { d with name := d.name.set v 0, cables := d.cables.set v 0, constant := d.constant + a.t
           wiring := d.wiring.eliminate v fun _ _ => none }

theorem retire_sound {d : Draft} {v : Nat} {a : Arc} (member : v ∈ upTo d.size) (only : d.wiring.into v = [a])
    (unused : a.kind = .unused) : d.node.Reduces (d.retire v a).node := by
  intro S h
  have picked : S.pick v = a := by simpa [only] using h.picks v member
  have ⟨positive, inside⟩ := mem_upTo.1 member
  have leaf u (member : u ∈ upTo d.size) : (S.pick u).tail ≠ v := by
    have := h.hangs u member; tree_grind
  refine ⟨{ S with pick := fun u => if u = v then .free 0 else S.pick u },
    ⟨h.source, fun u member => ?_, fun u member => ?_, h.opens_le (by grind)⟩, ?_⟩
  · exact d.wiring.mem_eliminate member (h.picks u member) (by grind [leaf u member])
  · have := h.hangs u member
    have := leaf u member
    simp only [retire]; tree_grind
  · have := h.cables_nonneg (d.cables v) inside
    simp only [Node.cost, retire]
    exact Int.le_trans (Int.add_le_add_left (sum_le_but_one (g := fun u => (S.pick u).t + d.cables u * S.dist u)
      member (-a.t) (by grind)) _) (by grind)

/-- `v` becomes part of the tail of its arc `a`. -/
def absorb (d : Draft) (v : Nat) (a : Arc) : Draft :=
  let q := d.cables v
  let wiring := d.wiring.eliminate v fun j b => if j = a.tail then none else b.from a.tail a.s
  { d with name := d.name.set v 0, cables := (d.cables.modify a.tail (· + q)).set v 0
           constant := d.constant + a.t + q * a.s, openings := d.openings.map (· - a.opens)
           wiring := wiring.set a.tail ((wiring.into a.tail).filter (·.kind ≠ .unused)) }

theorem absorb_sound {d : Draft} {v : Nat} {a : Arc} (member : v ∈ upTo d.size) (only : d.wiring.into v = [a]) :
    d.node.Reduces (d.absorb v a).node := by
  intro S h
  have picked : S.pick v = a := by simpa [only] using h.picks v member
  have ⟨positive, inside⟩ := mem_upTo.1 member
  obtain ⟨within, used, rank, long, _⟩ := h.hangs v member
  rw [picked] at within used rank long
  let pick u := if u = v then .free 0 else if (S.pick u).tail = v then (S.pick u).from a.tail a.s else S.pick u
  refine ⟨{ S with pick }, ⟨h.source, fun u member => ?_, fun u member => ?_, fun most limit => ?_⟩, ?_⟩
  · have := h.hangs u member
    have := mem_upTo.1 member
    have := d.wiring.mem_eliminate (v := v) (f := fun j b => if j = a.tail then none else b.from a.tail a.s)
      (b := pick u) member (h.picks u member) (by tree_grind)
    simp only [absorb]; tree_grind
  · have := h.hangs u member
    have := h.rank_source u member
    have := h.dist_nonneg v inside
    have := h.source
    simp only [absorb, Tree.Hangs, Tree.Uses] at *; grind
  · obtain ⟨before, given, rfl⟩ := Option.map_eq_some_iff.1 limit
    have := h.openings before given
    exact Int.le_trans (sum_le_but_one (g := fun u => (S.pick u).opens) member (-a.opens) (by grind [Arc.opens]))
      (Int.add_le_add_right this _)
  · have := cables_mono (d.cables v) long
    have := h.cables_nonneg (d.cables v) within
    simp only [Node.cost, absorb]
    exact Int.le_trans (Int.add_le_add_left (sum_le_but_two (g := fun u => (S.pick u).t + d.cables u * S.dist u)
      (y := a.tail) member (-a.t - d.cables v * S.dist v) (d.cables v * S.dist a.tail) (.inr (by grind))
      fun u _ => by
        have : a.tail ≠ v := by grind
        by_cases first : u = v
        · simp [pick, first, picked, this.symm]; omega
        by_cases second : u = a.tail
        · simp [pick, second, this, Int.add_mul]; grind
        · simp [pick, first, second]; grind) _) (by grind)

def contract (d : Draft) (v : Nat) : Check (Redrafted d) := do
  let ⟨member⟩ ← need (v ∈ upTo d.size) "a vertex is out of range"
  match only : d.wiring.into v with
  | [a] =>
    if unused : a.kind = .unused then return ⟨d.retire v a, retire_sound member only unused⟩
    else return ⟨d.absorb v a, absorb_sound member only⟩
  | _ => refuse s!"vertex {d.name v} hangs on an unused vertex"

end Draft

/-- Those `listed` vertices that hang on an unlisted one, each after its parent. -/
def topDown (listed : List Nat) (parent : Nat → Nat) : Array Nat := Id.run do
  let isListed := Std.HashSet.ofList listed
  let children := Table.group listed parent
  let mut order := (listed.filter fun v => !isListed.contains (parent v)).toArray
  for place in [:listed.length] do
    if let some v := order[place]? then order := order ++ children v
  return order

def Node.contract (N : Node) (names : List Nat) : Check (Reduced N) := do
  let listed ← N.findVertices N.places names
  for v in listed do insist ((N.into v).length = 1) s!"vertex {N.name v} has not exactly one arc in"
  let order := topDown listed fun v => ((N.into v).headD default).tail
  insist (order.size = listed.length) "the listed vertices form a cycle"
  N.redraft order.toList Draft.contract

end Cabletrench
