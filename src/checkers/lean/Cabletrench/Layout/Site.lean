import Cabletrench.Basic.Check

/-! A problem that has been found well formed, and what all its valid layouts have in common. -/
namespace Cabletrench

def Tariff.Nonneg (t : Tariff) : Prop := 0 ≤ t.largest ∧ ∀ size ∈ t.sizes, 0 ≤ size.2

instance (t : Tariff) : Decidable t.Nonneg := by unfold Tariff.Nonneg; infer_instance

theorem Tariff.Nonneg.price {t : Tariff} (h : t.Nonneg) (cables : Nat) : 0 ≤ t.price cables := by
  obtain ⟨largest, sizes⟩ := t
  induction sizes <;> simp_all [Tariff.price, Nonneg] <;> grind

theorem Tariff.price_mono (t : Tariff) {c d : Nat} (h : c ≤ d) : t.price c ≤ t.price d := by
  obtain ⟨largest, sizes⟩ := t
  induction sizes <;> simp_all [Tariff.price] <;> grind

/-- Every layout holds it. -/
def Problem.Needs (P : Problem) (v : Nat) : Prop :=
  (P.point v).role = .terminal ∧ (P.point v).revenue = none
  ∨ ∃ e < P.edges.size, (P.edge e).required ∧ ((P.edge e).one = v ∨ (P.edge e).other = v)

instance (e : Edge) (u v : Nat) : Decidable (e.Joins u v) := by unfold Edge.Joins; infer_instance

def Problem.GoodEdge (P : Problem) (e : Edge) : Prop :=
  0 ≤ e.cable.num ∧ 0 ≤ e.trench.num ∧ e.one ∈ P.vertices ∧ e.other ∈ P.vertices ∧ e.one ≠ e.other

instance (P : Problem) (e : Edge) : Decidable (P.GoodEdge e) := by unfold Problem.GoodEdge; infer_instance

structure Site (P : Problem) where
  prices : 0 ≤ P.cablePrice ∧ P.trenchPrice.Nonneg ∧ P.dropPrice.Nonneg ∧ P.sizeCost.Nonneg
  edges : ∀ e < P.edges.size, P.GoodEdge (P.edge e)
  points : ∀ v ∈ P.vertices, 0 ≤ (P.point v).openingCost ∧ 0 ≤ (P.point v).revenue.getD 0
    ∧ ((P.point v).role ≠ .terminal → (P.point v).cables = 0 ∧ (P.point v).revenue = none)
  needed : Table Bool
  needed_iff : ∀ v ∈ P.vertices, needed v ↔ P.Needs v
  /-- The sole root, or 0. -/
  sole : Nat
  isSole : sole ≠ 0 → (∀ v ∈ P.vertices, (P.point v).role = .root → v = sole) ∧ ∃ v ∈ P.vertices, needed v

def Site.of (P : Problem) : Check (Site P) := do
  let ⟨prices⟩ ← need (0 ≤ P.cablePrice ∧ P.trenchPrice.Nonneg ∧ P.dropPrice.Nonneg ∧ P.sizeCost.Nonneg)
    "a price is negative"
  let numbers := List.range P.edges.size
  let ⟨edges⟩ ← needAll numbers (fun e => P.GoodEdge (P.edge e)) (s!"edge {·} is malformed")
  let ⟨points⟩ ← needAll P.vertices (fun v => 0 ≤ (P.point v).openingCost ∧ 0 ≤ (P.point v).revenue.getD 0
    ∧ ((P.point v).role ≠ .terminal → (P.point v).cables = 0 ∧ (P.point v).revenue = none)) (s!"point {·} is malformed")
  let ends :=
    Std.HashSet.ofList ((numbers.filter (P.edge · |>.required)).flatMap fun e => [(P.edge e).one, (P.edge e).other])
  let needed :=
    Table.ofFn P.points.size fun v => (P.point v).role = .terminal && (P.point v).revenue.isNone || ends.contains v
  let sole := match P.vertices.filter fun v => (P.point v).role = .root with
    | [root] => if P.vertices.any needed then root else 0
    | _ => 0
  let ⟨isSole⟩ ← need (sole ≠ 0 → (∀ v ∈ P.vertices, (P.point v).role = .root → v = sole) ∧ ∃ v ∈ P.vertices, needed v)
    "there is no sole root"
  return { prices, points, needed, sole, isSole
           edges := fun e inside => edges e (List.mem_range.2 inside)
           needed_iff := fun v member => by simp [needed, ends, numbers, (mem_upTo.1 member).2, Problem.Needs]; grind }

variable {P : Problem} {L : Layout}

theorem Site.weights (site : Site P) {e : Nat} (inside : e < P.edges.size) :
    0 ≤ (P.edge e).cable ∧ 0 ≤ (P.edge e).trench :=
  ⟨Rat.num_nonneg.1 (site.edges e inside).1, Rat.num_nonneg.1 (site.edges e inside).2.1⟩

/-- A terminal with a revenue that no required edge touches. -/
def Site.optional (site : Site P) (v : Nat) : Bool := (P.point v).revenue.isSome && !site.needed v

/-- Whether the model has the arc from `u` to `v` of an edge between them. -/
def Site.allows (site : Site P) (u v : Nat) : Bool :=
  v ≠ site.sole && !((P.point u).endpoint && (P.point u).role = .terminal)
    && !((P.point v).endpoint && (P.point v).role = .root)

/-- What `Valid` says of a vertex that the edge `e` feeds from `u`. -/
structure Problem.Trenched (P : Problem) (L : Layout) (e u v : Nat) : Prop where
  edge : e < P.edges.size
  joins : (P.edge e).Joins u v
  inside : u ∈ P.vertices
  used : L.feed u ≠ .unused
  depth : L.depth u < L.depth v
  length : L.length v = L.length u + (P.edge e).cable
  leaves : ¬((P.point u).endpoint ∧ (P.point u).role = .terminal)
  enters : ¬((P.point v).endpoint ∧ (P.point v).role = .root)
  holds : ∀ most ∈ (P.edge e).maxCables, L.load v ≤ most

theorem Layout.parent_of {v e u : Nat} (h : L.feed v = .trench e u) : L.parent v = u := by simp [Layout.parent, h]

theorem Layout.feed_of {v : Nat} (h : L.parent v ≠ 0) : ∃ e, L.feed v = .trench e (L.parent v) := by
  unfold Layout.parent at *; split <;> simp_all

namespace Problem.Valid
variable (valid : P.Valid L) {v e u : Nat}
include valid

theorem trench (member : v ∈ P.vertices) (feed : L.feed v = .trench e u) : P.Trenched L e u v := by
  have := valid.fed v member
  rw [feed] at this
  obtain ⟨a, b, c, d, e, f, g, h, i⟩ := this
  exact ⟨a, b, c, d, e, f, g, h, i⟩

theorem opened (member : v ∈ P.vertices) (feed : L.feed v = .opened) :
    (P.point v).role = .root ∧ L.length v = 0 ∧ ∀ most ∈ (P.point v).capacity, L.load v ≤ most := by
  have := valid.fed v member
  rwa [feed] at this

theorem unused (member : v ∈ P.vertices) (feed : L.feed v = .unused) :
    (P.point v).role = .terminal → (P.point v).revenue ≠ none := by
  have := valid.fed v member
  rwa [feed] at this

theorem above (member : v ∈ P.vertices) (inner : L.parent v ≠ 0) :
    L.parent v ∈ P.vertices ∧ L.feed (L.parent v) ≠ .unused ∧ L.depth (L.parent v) < L.depth v :=
  let ⟨_, feed⟩ := Layout.feed_of inner
  let t := valid.trench member feed
  ⟨t.inside, t.used, t.depth⟩

/-- Induction from the roots outward, over the vertices in use. -/
theorem outward {p : Nat → Prop} (root : ∀ v ∈ P.vertices, L.feed v = .opened → p v)
    (step : ∀ v ∈ P.vertices, ∀ e u, L.feed v = .trench e u → P.Trenched L e u v → p u → p v) (v : Nat) :
    v ∈ P.vertices → L.feed v ≠ .unused → p v := by
  induction v using by_measure L.depth with
  | step v ih =>
    intro member used
    cases feed : L.feed v with
    | unused => contradiction
    | opened => exact root v member feed
    | trench e u => have t := valid.trench member feed; exact step v member e u feed t (ih u t.depth t.inside t.used)

/-- Induction from the leaves inward. -/
theorem inward {p : Nat → Prop} (step : ∀ v ∈ P.vertices, (∀ c ∈ P.vertices, L.parent c = v → p c) → p v) :
    ∀ v ∈ P.vertices, p v :=
  by_measure_down L.depth fun v member ih => step v member fun c inside parent =>
    ih c inside (parent ▸ (valid.above inside (by grind [mem_upTo])).2.2)

theorem length_nonneg (site : Site P) : ∀ v ∈ P.vertices, L.feed v ≠ .unused → 0 ≤ L.length v :=
  valid.outward (fun v member feed => by simp [(valid.opened member feed).2.1])
    fun _ _ _ _ _ t _ => by have := site.weights t.edge; have := t.length; grind

theorem needed_used (site : Site P) (member : v ∈ P.vertices) (needed : site.needed v) : L.feed v ≠ .unused := by
  rcases (site.needed_iff v member).1 needed with ⟨terminal, none⟩ | ⟨e, inside, required, touches⟩
  · exact fun feed => valid.unused member feed terminal none
  · obtain ⟨w, within, u, feed⟩ := valid.required e inside required
    have t := valid.trench within feed
    have := t.joins; have := t.used
    grind [Edge.Joins]

theorem sole_opened (site : Site P) (member : site.sole ∈ P.vertices) : L.feed site.sole = .opened := by
  obtain ⟨only, v, inside, needed⟩ := site.isSole (Nat.ne_of_gt (mem_upTo.1 member).1)
  exact valid.outward (p := fun _ => L.feed site.sole = .opened)
    (fun r inside feed => only r inside (valid.opened inside feed).1 ▸ feed) (fun _ _ _ _ _ _ => id)
    v inside (valid.needed_used site inside needed)

theorem allowed (site : Site P) (member : v ∈ P.vertices) (feed : L.feed v = .trench e u) : site.allows u v := by
  have t := valid.trench member feed
  have := t.leaves; have := t.enters
  have : v ≠ site.sole := by rintro rfl; simp [valid.sole_opened site member] at feed
  grind [Site.allows]

/-- An edge feeds at most one of its ends. -/
theorem edge_once {w x : Nat} (first : v ∈ P.vertices) (second : w ∈ P.vertices)
    (one : L.feed v = .trench e u) (other : L.feed w = .trench e x) : v = w := by
  have s := valid.trench first one
  have t := valid.trench second other
  have := s.joins; have := t.joins; have := s.depth; have := t.depth
  grind [Edge.Joins]

end Problem.Valid
end Cabletrench
