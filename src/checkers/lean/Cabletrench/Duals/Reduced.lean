import Cabletrench.Duals.Row

/-!
`duals`: taking the rows off the costs makes no solution dearer, and then each part costs at least the least
of its kind.
-/
namespace Cabletrench
variable {P : Problem} {z : Setting P}

structure Dual where
  weight : Nat
  row : Inequality

/-- What a node has left, by vertex. -/
structure Left where
  choices : Table (List (Way × List Choice))
  shares : Table (List Nat)
  /-- The latest comes first. -/
  decisions : List Inequality

structure Left.Has (node : Left) (w : z.Solution) : Prop where
  choices : ∀ v ∈ P.vertices, ∃ choices, (w.way v, choices) ∈ node.choices v ∧ w.choice v ∈ choices
  shares : ∀ v ∈ P.vertices, w.share v ∈ node.shares v
  decisions : ∀ row ∈ node.decisions, row.Holds w

/-- `plus - minus`, less each dual times its term. The two stay natural numbers to the end, which is faster. -/
@[specialize] def takeOff (term : Inequality → Int) (plus minus : Nat) : List Dual → Int
  | [] => plus - minus
  | d :: rest =>
    match term d.row with
    | .ofNat x => takeOff term plus (if x = 0 then minus else minus + d.weight * x) rest
    | .negSucc x => takeOff term (plus + d.weight * (x + 1)) minus rest

theorem takeOff_eq (term : Inequality → Int) (plus minus : Nat) (duals : List Dual) :
    takeOff term plus minus duals = plus - minus - ∑ d ∈ duals, d.weight * term d.row := by
  induction duals generalizing plus minus with
  | nil => simp [takeOff]
  | cons d rest ih =>
    rw [takeOff, sum_cons]
    split <;> rename_i is <;> rw [ih, is] <;> clear ih
    · split <;> simp [*] <;> omega
    · rw [Int.negSucc_eq]; push_cast; grind

/-- The least that the cables of a choice can cost. -/
@[inline] def Choice.cheapest (c : Choice) (slope : Int) : Int := if 0 ≤ slope then slope * c.lo else slope * c.hi

/-- The choices of an arc with their reduced costs. `duals` are those that touch its head. -/
def reducedCosts (flow : Nat → Int) (duals : List Dual) (way : Way) (choices : List Choice) : List (Choice × Int) :=
  let own := duals.filter (·.row.applies way)
  let slope := takeOff (·.slope way) way.perCable 0 own - (flow way.head - flow way.tail)
  choices.map fun c => (c, takeOff (·.term way c) c.fixed 0 own + c.cheapest slope)

/-- Those that cost less than `limit`. -/
def below {α : Type} (limit : Int) (items : List (α × Int)) : List α := (items.filter (·.2 < limit)).map (·.1)

theorem mem_below {α : Type} {limit cost : Int} {items : List (α × Int)} {x : α} (listed : (x, cost) ∈ items)
    (less : cost < limit) : x ∈ below limit items :=
      List.mem_map.2 ⟨_, List.mem_filter.2 ⟨listed, decide_eq_true less⟩, rfl⟩

def shareCost (duals : List Dual) (v root : Nat) : Int := takeOff (·.share v root) 0 0 duals

/-- Stands for the least of none. -/
def endless : Int := 2 ^ 200

theorem least_le {costs : List Int} {x : Int} (listed : x ∈ costs) : costs.min?.getD endless ≤ x := by
  cases least : costs.min? with
  | none => simp_all
  | some _ => exact (List.min?_eq_some_iff.1 least).2 x listed

namespace Setting

theorem Solution.reduced_le (w : z.Solution) (flow : Nat → Int) (duals : List Dual) {v : Nat} (member : v ∈ P.vertices)
    {choices : List Choice} (listed : w.choice v ∈ choices) :
    ∃ cost, (w.choice v, cost) ∈ reducedCosts flow (duals.filter (·.row.touches v)) (w.way v) choices
      ∧ cost + shareCost duals v (w.share v) + w.L.load v * (flow v - flow (w.L.parent v))
      + (∑ d ∈ duals, d.weight * d.row.atVertex w v)
        ≤ ((w.choice v).fixed + w.L.load v * (w.way v).perCable : Nat) := by
  refine ⟨_, List.mem_map.2 ⟨_, listed, rfl⟩, ?_⟩
  obtain ⟨low, high, _⟩ := w.fits v member
  generalize own : (duals.filter (·.row.touches v)).filter (·.row.applies (w.way v)) = active
  have terms :
    (∑ d ∈ duals, d.weight * d.row.atVertex w v) = (∑ d ∈ active, d.weight * d.row.term (w.way v) (w.choice v))
      + w.L.load v * (∑ d ∈ active, d.weight * d.row.slope (w.way v)) + ∑ d ∈ duals,
        d.weight * d.row.share v (w.share v) := by
    rw [mul_sum, ← sum_add, ← own, sum_filter, sum_filter, ← sum_add]
    exact sum_congr fun d _ => by simp only [Inequality.atVertex]; grind
  have cheapest (slope : Int) : (w.choice v).cheapest slope ≤ slope * w.L.load v := by
    unfold Choice.cheapest
    split
    · exact Int.mul_le_mul_of_nonneg_left (by omega) ‹_›
    · exact Int.mul_le_mul_of_nonpos_left (by omega) (by omega)
  simp only [terms, shareCost, takeOff_eq, way_head, way_tail]
  generalize (∑ d ∈ active, d.weight * d.row.slope (w.way v)) = slope
  have := cheapest ((w.way v).perCable - (0 : Nat) - slope - (flow v - flow (w.L.parent v)))
  generalize (w.choice v).cheapest _ = least at this ⊢
  clear terms cheapest own
  push_cast; grind

def detourPrice (duals : List Dual) (v : Nat) : Int := -takeOff (·.detourPrice v) 0 0 duals

/-- The least that the detour of a vertex can earn. -/
def detourGain (z : Setting P) (price : Int) (v : Nat) : Int := min 0 price * (z.room v).getD 0 / lengthUnit

theorem Solution.sides_le (w : z.Solution) {duals : List Dual} (hold : ∀ d ∈ duals, d.row.Holds w)
    (paid : ∀ v ∈ P.vertices, z.room v = none → 0 ≤ detourPrice duals v) :
    (∑ d ∈ duals, d.weight * d.row.side) + (∑ v ∈ P.vertices, z.detourGain (detourPrice duals v) v)
      ≤ ∑ v ∈ P.vertices, ∑ d ∈ duals, d.weight * d.row.atVertex w v := by
  have rows :
    (∑ d ∈ duals,
      (lengthUnit * (d.weight * d.row.side) + ∑ v ∈ P.vertices, w.routes.theta v * (d.weight * d.row.detourPrice v)))
      ≤ ∑ d ∈ duals, lengthUnit * ∑ v ∈ P.vertices, d.weight * d.row.atVertex w v := sum_le_sum fun d listed => by
    have := cables_mono d.weight (hold d listed)
    rw [← mul_sum, sum_congr (g := fun v => d.weight * (d.row.detourPrice v * w.routes.theta v)) (by grind), ← mul_sum]
    clear hold paid; grind
  have detours : (∑ v ∈ P.vertices, lengthUnit * z.detourGain (detourPrice duals v) v)
      ≤ ∑ v ∈ P.vertices, ∑ d ∈ duals, w.routes.theta v * (d.weight * d.row.detourPrice v) :=
        sum_le_sum fun v member => by
    rw [← mul_sum, show (∑ d ∈ duals, d.weight * d.row.detourPrice v) = detourPrice duals v by
      simp [detourPrice, takeOff_eq]]
    refine Int.le_trans (Int.mul_ediv_self_le (by decide)) ?_
    by_cases positive : 0 ≤ detourPrice duals v
    · rw [Int.min_eq_left positive, Int.zero_mul]; exact Int.mul_nonneg (by omega) positive
    · cases room : z.room v with
      | none => exact absurd (paid v member room) positive
      | some most =>
        rw [Int.min_eq_right (by omega), Int.mul_comm (w.routes.theta v)]
        exact Int.mul_le_mul_of_nonpos_left (by omega) (Int.ofNat_le.2 (w.theta_le member room))
  rw [sum_add, ← mul_sum, ← mul_sum, sum_swap, sum_swap (xs := duals)] at rows
  rw [← mul_sum] at detours
  simp only [lengthUnit] at rows detours
  omega

/-- By vertex, the duals that touch it. One row at a time stays in the cache. -/
def touching (vertices : List Nat) (duals : List Dual) : Table (List Dual) :=
  duals.foldr (init := .blank vertices.length) fun d table =>
    vertices.foldl (fun table v => if d.row.touches v then table.modify v (d :: ·) else table) table

theorem touching_eq {vertices : List Nat} {v : Nat} (once : vertices.Nodup) (member : v ∈ vertices)
    (duals : List Dual) : touching vertices duals v = duals.filter (·.row.touches v) := by
  have step (d : Dual) (list : List Nat) (table : Table (List Dual)) (once : list.Nodup) :
      list.foldl (fun table v => if d.row.touches v then table.modify v (d :: ·) else table) table v
        = if v ∈ list ∧ d.row.touches v then d :: table v else table v := by
    induction list generalizing table with
    | nil => simp
    | cons u rest ih => rw [List.foldl_cons, ih _ (List.nodup_cons.1 once).2]; clear ih; grind
  induction duals with
  | nil => exact Table.get_blank ..
  | cons d rest ih => rw [touching, List.foldr_cons, step d _ _ once, ← touching, ih]; simp [member, List.filter_cons]

/-- By vertex, the duals that may bear on its shares or its detour. -/
def owning (n : Nat) (duals : List Dual) : {own : Table (List Dual) // ∀ v ∈ upTo n,
    detourPrice (own v) v = detourPrice duals v ∧ ∀ root, shareCost (own v) v root = shareCost duals v root} :=
  let byOwner := Table.group duals (·.row.owner.getD 0)
  let common := duals.filter (·.row.owner.isNone)
  ⟨.ofFn n fun v => byOwner v ++ common, fun v member => by
    have ⟨positive, inside⟩ := mem_upTo.1 member
    have same (term : Dual → Int) (owned : ∀ d, ∀ k ∈ d.row.owner, v ≠ k → term d = 0) :
        sum (byOwner v ++ common) term = sum duals term := by
      rw [sum_append, Table.sum_group, sum_filter, ← sum_add]
      exact sum_congr fun d _ => by
        have := owned d; clear owned; cases is : d.row.owner <;> simp [is] at this ⊢ <;> omega
    simp only [Table.get_ofFn, inside, if_true, detourPrice, shareCost, takeOff_eq]
    exact ⟨by rw [same _ fun d k is other => by simp [(d.row.owned k is v other).1]],
      fun root => by rw [same _ fun d k is other => by simp [(d.row.owned k is v other).2]]⟩⟩

def reduce (z : Setting P) (node : Left) (flow : Nat → Int) (source : flow 0 = 0) (duals : List Dual)
    (value cutoff : Int) : Check {left : Left // ∀ w : z.Solution,
      node.Has w → (∀ d ∈ duals, d.row.Holds w) → value ≤ w.cost ∧ (cutoff ≤ w.cost ∨ left.Has w)} := do
  let n := P.points.size
  let ⟨positive⟩ ← need (0 < z.scale.unit) "the unit is 0"
  let ⟨own, same⟩ := owning n duals
  let ⟨paid⟩ ← needAll P.vertices (fun v => z.room v = none → 0 ≤ detourPrice (own v) v)
    (s!"the detour of vertex {·} has a negative price")
  let near := touching P.vertices duals
  let costs := Table.ofFn n fun v =>
    (node.choices v).map fun (way, choices) => (way, reducedCosts flow (near v) way choices)
  let shares := Table.ofFn n fun v => (node.shares v).map fun root => (root, shareCost (own v) v root)
  let least : Table Int := .ofFn n fun v => ((costs v).flatMap (·.2.map (·.2))).min?.getD endless
  let leastShare : Table Int := .ofFn n fun v => ((shares v).map (·.2)).min?.getD endless
  let bound := (∑ v ∈ P.vertices, P.cables v * flow v) + (∑ d ∈ duals, d.weight * d.row.side)
    + (∑ v ∈ P.vertices, z.detourGain (detourPrice (own v) v) v) + ∑ v ∈ P.vertices, (least v + leastShare v)
  let ⟨proven⟩ ← need (value ≤ max 0 (up z.scale.unit bound))
    s!"the value {value} is above the {up z.scale.unit bound} that the duals prove"
  let gap := gapTo z.scale.unit bound cutoff

  return ⟨{ node with
      choices := .ofFn n fun v =>
        ((costs v).map fun (way, choices) => (way, below (least v + gap) choices)).filter (!·.2.isEmpty)
      shares := .ofFn n fun v => below (leastShare v + gap) (shares v) }, fun w has hold => by
    let surplus v : Int :=
      ((w.choice v).fixed + w.L.load v * (w.way v).perCable : Nat) - w.L.load v * (flow v - flow (w.L.parent v))
      - (∑ d ∈ duals, d.weight * d.row.atVertex w v) - (least v + leastShare v)
    have total : bound + sum P.vertices surplus ≤ w.cost := by
      have := w.sides_le hold fun v member => (same v member).1 ▸ paid v member
      rw [sum_congr (f := fun v => z.detourGain _ v) (g := fun v => z.detourGain (detourPrice (own v) v) v)
        fun v member => by rw [(same v member).1]] at this
      simp only [bound, surplus]
      rw [sum_sub, sum_sub, sum_sub, ← sum_toInt, w.valid.loads.by_parts w.valid flow source, Solution.cost]
      omega
    have each v (member : v ∈ P.vertices) : ∃ choices cost, (w.way v, choices) ∈ costs v ∧ (w.choice v, cost) ∈ choices
        ∧ (w.share v, shareCost duals v (w.share v)) ∈ shares v ∧ least v ≤ cost
        ∧ leastShare v ≤ shareCost duals v (w.share v)
        ∧ cost - least v + (shareCost duals v (w.share v) - leastShare v) ≤ surplus v := by
      have inside : v ≤ n := (mem_upTo.1 member).2
      obtain ⟨choices, way, choice⟩ := has.choices v member
      obtain ⟨cost, priced, low⟩ := w.reduced_le flow duals member choice
      have way : (w.way v, reducedCosts flow (duals.filter (·.row.touches v)) (w.way v) choices) ∈ costs v := by
        simp only [costs, Table.get_ofFn, inside, if_true, near, touching_eq (nodup_upTo _) member]
        exact List.mem_map.2 ⟨_, way, rfl⟩
      have share : (w.share v, shareCost duals v (w.share v)) ∈ shares v := by
        simp only [shares, Table.get_ofFn, inside, if_true, (same v member).2]
        exact List.mem_map.2 ⟨_, has.shares v member, rfl⟩
      refine ⟨_, cost, way, priced, share, ?_, ?_, by simp only [surplus]; omega⟩
      · simp only [least, Table.get_ofFn, inside, if_true]
        refine least_le ?_
        exact List.mem_flatMap_of_mem way (List.mem_map_of_mem (f := Prod.snd) priced)
      · simp only [leastShare, Table.get_ofFn, inside, if_true]
        exact least_le (List.mem_map_of_mem (f := Prod.snd) share)
    have nonneg v (member : v ∈ P.vertices) : 0 ≤ surplus v := by
      obtain ⟨_, _, _, _, _, _, _, _⟩ := each v member; omega
    have : up z.scale.unit bound ≤ w.cost := up_le positive w.unit_dvd (by have := sum_nonneg nonneg; omega)
    refine ⟨by omega, Classical.or_iff_not_imp_left.2 fun isCheap => ?_⟩
    have small v (member : v ∈ P.vertices) : surplus v < gap := Int.not_le.1 fun dear =>
      isCheap (cutoff_le (bound := bound) positive w.unit_dvd (by have := le_sum member nonneg; omega))
    refine ⟨fun v member => ?_, fun v member => ?_, has.decisions⟩
    all_goals
      obtain ⟨choices, cost, way, choice, share, _, _, _⟩ := each v member
      have := small v member
      simp only [Table.get_ofFn, show v ≤ n from (mem_upTo.1 member).2, if_true]
    · have stays : w.choice v ∈ below (least v + gap) choices := mem_below choice (by omega)
      exact ⟨_, List.mem_filter.2 ⟨List.mem_map.2 ⟨_, way, rfl⟩, by simpa using List.ne_nil_of_mem stays⟩, stays⟩
    · exact mem_below share (by omega)⟩

end Setting
end Cabletrench
