import Cabletrench.Draws.Blocks

/-! Demands, and all that the bound over draws needs to know of a layout: a flow along the spans. -/
namespace Cabletrench
variable {P : Problem} {L : Layout}

def Site.bare (site : Site P) (v : Nat) : Nat := if P.cables v = 0 ∧ (site.needed v ∨ site.optional v) then 1 else 0

/-- A vertex's own demand, where `g` divides all cables and `K` is more than the number of bare vertices. -/
def Site.demand (site : Site P) (g K v : Nat) : Nat := K * (P.cables v / g) + site.bare v

structure Streets (P : Problem) where
  site : Site P
  scale : Scale
  (g K : Nat)
  blocks : Blocks
  (demands cables : Totals)
  around : Table (List Half)
  /-- The least number of cables of each size, the largest first. -/
  sizes : List Size
  divides : 0 < g ∧ ∀ v ∈ P.vertices, g ∣ P.cables v
  fewBare : sum P.vertices site.bare < K
  fits : blocks.Fits site
  addDemands : blocks.Adds P (site.demand g K) demands
  addCables : blocks.Adds P P.cables cables
  isAround : around = .group (bothWays site.spans) (·.tail)
  areSizes : ∀ size ∈ sizes, size = P.size size.cables

namespace Streets
variable (z : Streets P)

def cablesOf (demand : Int) : Int := demand / z.K * z.g

theorem cablesOf_mono {a b : Int} (h : a ≤ b) : z.cablesOf a ≤ z.cablesOf b :=
  Int.mul_le_mul_of_nonneg_right (Int.ediv_le_ediv (by have := z.fewBare; omega) h) (by omega)

/-- The T of a half, with the prices of a size. -/
def digging (h : Half) (size : Size) : Nat :=
  if h.span < P.edges.size then z.scale.trenchOfSize (P.edge h.span) size
  else z.scale.fixed P h.head 0 (if (P.point h.head).role = .root then .opened else .unused)

def perCable (h : Half) : Nat := if h.span < P.edges.size then z.scale.cable P (P.edge h.span) else 0

def holds (_ : Streets P) (h : Half) : Option Nat :=
  if h.span < P.edges.size then (P.edge h.span).maxCables
  else if (P.point h.head).role = .root then (P.point h.head).capacity else none

/-- The most demand that a half can bear. -/
def bears (h : Half) : Nat :=
  let b := z.blocks.ofSpan h.span
  if h.head = 0 ∨ h.head = z.blocks.top b ∨ h.span < P.edges.size ∧ !z.site.allows h.tail h.head then 0
  else if P.edges.size ≤ h.span ∧ (P.point h.head).role ≠ .root then
    min (z.demands.total b) (z.site.demand z.g z.K h.head)
  else z.demands.total b

theorem bears_le (h : Half) : z.bears h ≤ z.demands.total (z.blocks.ofSpan h.span) := by simp only [bears]; grind

def isRequired (_ : Streets P) (h : Half) : Bool :=
  h.span < P.edges.size && (P.edge h.span).required && (P.edge h.span).Joins h.tail h.head

abbrev Covers (b v : Nat) (halves : List Half) : Prop := z.blocks.Covers z.around b v halves

/-- The demand and the cables along each half, negative against the flow, and what each costs. -/
structure Flow where
  (demand cables : Half → Int)
  cost : Half → Nat
  back (h : Half) : demand h.back = -demand h ∧ cables h.back = -cables h
  cables_of (h : Half) : 0 ≤ demand h → cables h = z.cablesOf (demand h)
  borne (h : Half) : demand h ≤ z.bears h
  held (h : Half) : 0 < demand h → ∀ most ∈ z.holds h, cables h ≤ most
  costs (h : Half) (least : Nat) : 0 < demand h → least ≤ cables h
    → z.digging h (P.size least) + z.perCable h * cables h ≤ cost h
  units (h : Half) : z.scale.unit ∣ cost h
  required (h : Half) : z.isRequired h → demand h ≠ 0
  one_feed (h k : Half) : h.tail = k.tail → demand h < 0 → demand k < 0 → h = k
  member (v : Nat) (halves : List Half) : v ∈ P.vertices → z.Covers (z.blocks.home v) v halves →
    sum halves demand = -z.demands.full v ∧ sum halves cables = -z.cables.full v
  top (b : Nat) (halves : List Half) : b ∈ upTo z.blocks.count → z.Covers b (z.blocks.top b) halves →
    sum halves demand = z.demands.total b

variable {z} {demand : Nat → Nat}

/-- The bare vertices together demand less than `K`, so a demand tells its cables. -/
theorem load_eq (valid : P.Valid L) (sums : P.Sums L (z.site.demand z.g z.K) demand) {v : Nat}
    (member : v ∈ P.vertices) : L.load v = demand v / z.K * z.g := by
  obtain ⟨bare, bares⟩ := valid.exists_sums z.site.bare
  obtain ⟨units, unitSums⟩ := valid.exists_sums (P.cables · / z.g)
  have both : ∀ v ∈ P.vertices, L.load v = z.g * units v ∧ demand v = z.K * units v + bare v := by
    refine valid.inward fun v member ih => ?_
    have times (k : Nat) :=
      sum_hom (xs := P.vertices) (f := fun c => if L.parent c = v then units c else 0) (k * ·) rfl (Nat.mul_add k)
    rw [valid.loads v member, sums v member, bares v member, unitSums v member, Nat.mul_add, Nat.mul_add, times, times,
      Nat.mul_div_cancel' (z.divides.2 v member), Site.demand, Nat.add_add_add_comm (z.K * _) (sum ..), ← sum_add]
    constructor <;> refine congrArg _ (sum_congr fun c inside => ?_) <;> split <;> simp [ih c inside, *]
  have few := Nat.lt_of_le_of_lt (bares.le_total valid v member) z.fewBare
  rw [(both v member).1, (both v member).2, Nat.mul_add_div (by omega), Nat.div_eq_of_lt few, Nat.mul_comm]; rfl

theorem fed_of_demand (valid : P.Valid L) (sums : P.Sums L (z.site.demand z.g z.K) demand) {v : Nat}
    (member : v ∈ P.vertices) : z.site.Feeds L v ∨ demand v = 0 := by
  by_cases fed : z.site.Feeds L v
  · exact .inl fed
  obtain ⟨unused, notOptional⟩ := Classical.not_imp.1 fed
  have notNeeded : ¬z.site.needed v := fun needed => valid.needed_used z.site member needed unused
  have : P.cables v = 0 := ((z.site.points v member).2.2 fun terminal =>
    valid.unused member unused terminal (by simpa [Site.optional, notNeeded] using notOptional)).1
  simp [sums.of_unused valid member unused, Site.demand, Site.bare, this, notNeeded, notOptional]

/-- A half carries something forward only if it feeds its head, and then nothing comes back. -/
theorem flow_cases (valid : P.Valid L) (h : Half) :
    h.head ∈ P.vertices ∧ P.link L h.head = h
      ∧ (∀ amount, P.flow L amount h = amount h.head ∧ P.sent L amount h = amount h.head)
    ∨ h.tail ∈ P.vertices ∧ P.link L h.tail = h.back ∧ (∀ amount, P.flow L amount h = -amount h.tail)
    ∨ ∀ amount, P.flow L amount h = 0 := by
  by_cases one : h.head ∈ P.vertices ∧ P.link L h.head = h <;> by_cases other :
    h.tail ∈ P.vertices ∧ P.link L h.tail = h.back
  · have := congrArg Half.tail one.2
    have := congrArg Half.tail other.2
    have := valid.above one.1
    have := valid.above other.1
    grind [mem_upTo]
  · exact .inl ⟨one.1, one.2, by simp [Problem.flow, Problem.sent, one, other]⟩
  · exact .inr (.inl ⟨other.1, other.2, by simp [Problem.flow, Problem.sent, one, other]⟩)
  · exact .inr (.inr (by simp [Problem.flow, Problem.sent, one, other]))

/-- What holds of the half that feeds a vertex with a demand. -/
theorem link_facts (valid : P.Valid L) (w : z.blocks.Weighs z.site L (z.site.demand z.g z.K) demand z.demands) {v : Nat}
    (member : v ∈ P.vertices) (active : 0 < demand v) :
    demand v ≤ z.bears (P.link L v) ∧ (∀ most ∈ z.holds (P.link L v), L.load v ≤ most)
    ∧ z.perCable (P.link L v) = z.scale.perCable P (L.feed v)
    ∧ ∀ least ≤ L.load v, z.digging (P.link L v) (P.size least) ≤ z.scale.fixed P v (L.load v) (L.feed v) := by
  have fed := (w.fed v member).resolve_right (by omega)
  have home := (w.fits.fed_within valid v member fed).1
  have total := w.le_total v member
  have inner := Nat.ne_of_gt (mem_upTo.1 member).1
  have notTop : v ≠ z.blocks.top (z.blocks.home v) := by have := w.fits.tops _ (w.fits.homes v member); grind
  have beyond : ¬P.edges.size + v - 1 < P.edges.size := by omega
  simp only [bears, home, Problem.link_head, inner, notTop, false_or]
  cases feed : L.feed v with
  | unused =>
    have : (P.point v).role ≠ .root := by have := (z.site.points v member).2.2; have := fed feed; grind [Site.optional]
    have own := w.sums.of_unused valid member feed
    simp [holds, perCable, digging, Problem.link, feed, beyond, Nat.not_lt.1 beyond, this, Scale.perCable, Scale.fixed]
    omega
  | opened =>
    obtain ⟨root, _, capacity⟩ := valid.opened member feed
    simpa [holds, perCable, digging, Problem.link, feed, beyond, root, Scale.perCable, Scale.fixed,
      total] using capacity
  | trench e u =>
    have t := valid.trench member feed
    simpa [holds, perCable, digging, Problem.link, Layout.parent, feed, t.edge, Nat.not_le.2 t.edge, Scale.perCable,
      Scale.fixed, total, valid.allowed z.site member feed, Scale.trenchOfSize_eq]
      using ⟨t.holds, fun least => z.scale.trench_mono z.site t.edge⟩

theorem required_flows (valid : P.Valid L) (sums : P.Sums L (z.site.demand z.g z.K) demand) {h : Half}
    (required : z.isRequired h) : P.flow L demand h ≠ 0 := by
  obtain ⟨⟨inside, required⟩, joins⟩ : (h.span < P.edges.size ∧ (P.edge h.span).required)
      ∧ (P.edge h.span).Joins h.tail h.head := by
    simpa [isRequired] using required
  obtain ⟨v, member, u, feed⟩ := valid.required _ inside required
  have t := valid.trench member feed
  have needed : z.site.needed v :=
    (z.site.needed_iff v member).2 (.inr ⟨_, inside, required, by have := t.joins; grind [Edge.Joins]⟩)
  have active : 0 < demand v := by
    refine Nat.lt_of_lt_of_le ?_ (sums.own_le member)
    by_cases empty : P.cables v = 0
    · simp [Site.demand, Site.bare, empty, needed]
    · exact Nat.add_pos_left (Nat.mul_pos (by have := z.fewBare; omega)
        (Nat.div_pos (Nat.le_of_dvd (by omega) (z.divides.2 v member)) z.divides.1)) _
  have link : P.link L v = ⟨h.span, u, v⟩ := by simp [Problem.link, Layout.parent, feed]
  have notBack : P.link L u ≠ ⟨h.span, v, u⟩ := fun same => by
    have := congrArg Half.tail same; have := valid.above t.inside; have := t.depth; grind [mem_upTo]
  obtain ⟨span, tail, head⟩ := h
  have : tail = u ∧ head = v ∨ tail = v ∧ head = u := by have := t.joins; grind [Edge.Joins]
  rcases this with ⟨rfl, rfl⟩ | ⟨rfl, rfl⟩ <;> simp [Problem.flow, Problem.sent, Half.back, member, link, notBack] <;>
    omega

/-- Each layout has a flow, and different halves cost no more than the layout does. -/
theorem exists_flow (z : Streets P) (valid : P.Valid L) :
    ∃ f : z.Flow, ∀ halves : List Half, halves.Nodup → sum halves f.cost ≤ z.scale.cost P L := by
  obtain ⟨demand, sums⟩ := valid.exists_sums (z.site.demand z.g z.K)
  have load {v} (member : v ∈ P.vertices) := load_eq valid sums member
  have w : z.blocks.Weighs z.site L _ demand z.demands :=
    ⟨z.fits, valid, sums, z.addDemands, fun _ => fed_of_demand valid sums⟩
  have c : z.blocks.Weighs z.site L _ L.load z.cables :=
    ⟨z.fits, valid, valid.loads, z.addCables, fun v member =>
      (w.fed v member).imp_right (by simp +contextual [load member])⟩
  let cost v := z.scale.fixed P v (L.load v) (L.feed v) + L.load v * z.scale.perCable P (L.feed v)
  have forward h (positive : 0 < P.flow L demand h) : ∃ v ∈ P.vertices, P.link L v = h ∧ 0 < demand v
      ∧ P.flow L demand h = demand v ∧ P.flow L L.load h = L.load v ∧ P.sent L cost h = cost v := by
    rcases flow_cases valid h with ⟨member, link, is⟩ | ⟨_, _, is⟩ | is
    · exact ⟨_, member, link, by have := (is demand).1; omega, (is _).1, (is _).1, (is _).2⟩
    all_goals have := is demand; omega
  have back amount h : P.flow L amount h.back = -P.flow L amount h := by simp only [Problem.flow, Half.back_back]; omega
  refine ⟨{ demand := P.flow L demand, cables := P.flow L L.load, cost := P.sent L cost, back := fun h =>
    ⟨back .., back ..⟩
            required := fun _ => required_flows valid sums
            cables_of := ?_, borne := ?_, held := ?_, costs := ?_, units := ?_, one_feed := ?_, member := ?_
            top := ?_ },
    fun halves once => ?_⟩
  · intro h positive
    rcases flow_cases valid h with ⟨member, _, is⟩ | ⟨member, _, is⟩ | is
    · simp [(is _).1, cablesOf, load member]
    · simp [is, cablesOf, load member, show demand h.tail = 0 by have := is demand; omega]
    · simp [is, cablesOf]
  · refine fun h => Classical.byContradiction fun more => ?_
    obtain ⟨v, member, rfl, active, is, _⟩ := forward h (by omega)
    have := (link_facts valid w member active).1
    omega
  · intro h positive most limit
    obtain ⟨v, member, rfl, active, _, is, _⟩ := forward h positive
    have := (link_facts valid w member active).2.1 most limit
    omega
  · intro h least positive enough
    obtain ⟨v, member, rfl, active, _, is, costs⟩ := forward h positive
    obtain ⟨_, _, perCable, digging⟩ := link_facts valid w member active
    have := digging least (by omega)
    rw [is, costs, perCable, Int.mul_comm]
    simp only [cost]; push_cast; omega
  · intro h
    unfold Problem.sent
    split
    · exact Nat.dvd_add (z.scale.unit_dvd_fixed ..) (Nat.dvd_mul_left_of_dvd (z.scale.unit_dvd_perCable ..) _)
    · exact Nat.dvd_zero _
  · intro h k same one other
    obtain ⟨v, _, first, _⟩ := forward h.back (by rw [back]; omega)
    obtain ⟨u, _, second, _⟩ := forward k.back (by rw [back]; omega)
    obtain rfl : v = u := (congrArg Half.head first).trans (same.trans (congrArg Half.head second).symm)
    simpa using congrArg Half.back (first.symm.trans second)
  · intro v halves member covers
    rw [Covers, z.isAround] at covers
    have := w.at_member member
    have := c.at_member member
    rw [w.balance covers, c.balance covers, if_pos ⟨member, rfl⟩, if_pos ⟨member, rfl⟩]
    omega
  · intro b halves inside covers
    rw [Covers, z.isAround] at covers
    rw [w.balance covers, if_neg (by have := z.fits.tops b inside; grind [mem_upTo]), w.at_top b inside]
    exact congrArg Nat.cast (sum_congr fun _ _ => by clear forward back load; grind)
  · rw [P.sum_sent _ once]
    exact sum_le_sum fun v _ => by split <;> simp [cost]

end Streets
end Cabletrench
