import Cabletrench.Node.Draft
import Cabletrench.Node.Tidy

/-! `bypass`: a junction's arc in is followed by its one partner, or by nothing. -/
namespace Cabletrench
namespace Draft

/-- The arcs into `v` that an arc on to `j` may follow. -/
def partners (into : List Arc) (j : Nat) : List Arc := into.filter fun a => a.kind ≠ .unused && a.tail ≠ j

def joined (a b : Arc) : Arc := (b.from a.tail a.s).withT (a.t + b.t)

def bypassed (d : Draft) (v : Nat) : Draft :=
  let into := d.wiring.into v
  { d with name := d.name.set v 0
           wiring := d.wiring.eliminate v fun j b => (partners into j).head?.map (joined · b) }

theorem bypassed_sound {d : Draft} {v : Nat} (member : v ∈ upTo d.size)
    (dear : ∀ a ∈ d.wiring.into v, a.rebate ≤ a.dig)
    (oneBefore : ∀ out ∈ d.wiring.out v, (partners (d.wiring.into v) out.1).length ≤ 1)
    (oneAfter : ∀ one ∈ d.wiring.out v, ∀ other ∈ d.wiring.out v,
      ∀ a ∈ partners (d.wiring.into v) one.1, one.1 = other.1 ∨ a.tail = other.1) :
    d.node.Reduces (d.bypassed v).node := by
  intro S h
  have ⟨positive, inside⟩ := mem_upTo.1 member
  obtain ⟨within, used, rank, long, _⟩ := h.hangs v member
  have child u (inside : u ∈ upTo d.size) (tail : (S.pick u).tail = v) :
      (u, S.pick u) ∈ d.wiring.out v ∧ S.pick v ∈ partners (d.wiring.into v) u := by
    have := h.hangs u inside
    exact ⟨tail ▸ d.wiring.mem_out inside (h.picks u inside),
      List.mem_filter.2 ⟨h.picks v member, by tree_grind⟩⟩
  let pick u := if u = v then .free 0 else if (S.pick u).tail = v then joined (S.pick v) (S.pick u) else S.pick u
  refine ⟨{ S with pick }, ⟨h.source, fun u member => ?_, fun u member => ?_, h.opens_le (by grind [joined])⟩, ?_⟩
  · refine d.wiring.mem_eliminate member (h.picks u member) ?_
    by_cases tail : (S.pick u).tail = v
    · obtain ⟨out, partner⟩ := child u member tail
      have := oneBefore _ out
      have : partners (d.wiring.into v) u = [S.pick v] := by
        match partners (d.wiring.into v) u, partner, this with
        | [_], _, _ => grind
      grind
    · grind
  · have := h.hangs u member
    have := h.rank_source u member
    have := h.dist_nonneg v inside
    have := h.source
    clear child oneBefore oneAfter dear
    simp only [bypassed, Tree.Hangs, Tree.Uses] at *; grind [joined]
  · have : 0 ≤ (S.pick v).t := by have := dear _ (h.picks v member); grind [Arc.t]
    obtain ⟨c, only⟩ : ∃ c, ∀ u ∈ upTo d.size, (S.pick u).tail = v → u = c := by
      by_cases some : ∃ c ∈ upTo d.size, (S.pick c).tail = v
      · obtain ⟨c, inside, tail⟩ := some
        refine ⟨c, fun u inside' tail' => ?_⟩
        have := oneAfter _ (child u inside' tail').1 _ (child c inside tail).1 _ (child u inside' tail').2
        have := (child c inside tail).2
        grind [partners]
      · exact ⟨0, by grind⟩
    clear child oneBefore oneAfter dear
    simp only [Node.cost, bypassed]
    exact Int.le_trans (Int.add_le_add_left (sum_le_but_two (g := fun u => (S.pick u).t + d.cables u * S.dist u)
      (y := c) member (-(S.pick v).t) (S.pick v).t (.inr this) (by grind [joined])) _) (by grind)

def bypass (places : Node.Places) (d : Draft) (name : Nat) : Check (Redrafted d) := do
  let ⟨v, member⟩ ← d.node.findVertex places name
  let into := d.wiring.into v
  let out := d.wiring.out v
  insist (d.node.isJunction v) s!"vertex {name} is no junction"
  insist (out.length ≤ 2) s!"vertex {name} has more than two arcs out"
  insist (into.all (·.kind ≠ .opening)) s!"vertex {name} has an opening arc"
  for (j, b) in out do
    for a in partners into j do
      insist (a.s + b.s ≤ cap ∧ a.t + b.t ≤ cap) s!"arc {b.id} would cost more than 2^57"
  let ⟨dear⟩ ← need (∀ a ∈ into, a.rebate ≤ a.dig) s!"an arc into vertex {name} has a negative cost"
  let ⟨oneBefore⟩ ← need (∀ one ∈ out, (partners into one.1).length ≤ 1) s!"an arc out of {name} is in two pairs"
  let ⟨oneAfter⟩ ← need (∀ one ∈ out, ∀ other ∈ out, ∀ a ∈ partners into one.1, one.1 = other.1 ∨ a.tail = other.1)
    s!"an arc into {name} is in two pairs"
  return ⟨d.bypassed v, bypassed_sound member dear oneBefore oneAfter⟩

end Draft

def Node.bypass (N : Node) (names : List Nat) : Check (Reduced N) := N.redraft names (Draft.bypass N.places)

end Cabletrench
