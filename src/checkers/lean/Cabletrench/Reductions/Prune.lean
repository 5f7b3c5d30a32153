import Cabletrench.Node.Parts

/-! `prune`: some best solution takes each group of a dead end whole, or not at all. -/
namespace Cabletrench

/-- The ratio of a gain `g` to `k` cables is at most that of `G` to `K`. -/
def RatioLe (g : Int) (k : Nat) (G : Int) (K : Nat) : Prop := 0 < g → 0 < G ∧ g * K ≤ G * k

instance (g : Int) (k : Nat) (G : Int) (K : Nat) : Decidable (RatioLe g k G K) := by unfold RatioLe; infer_instance

theorem RatioLe.pays {g G X : Int} {k K : Nat} (h : RatioLe g k G K) (price : 0 ≤ X) (pays : k * X < g) :
    K * X < G := by
  have := Int.mul_nonneg (Int.natCast_nonneg k) price
  obtain ⟨positive, ratio⟩ := h (by omega)
  rcases Nat.eq_zero_or_pos K with rfl | _
  · simpa
  have := Int.mul_lt_mul_of_pos_left pays (show (0 : Int) < K by omega)
  exact Int.lt_of_mul_lt_mul_left (a := k) (by grind) (by omega)

/-- The price of a cable, lowered to the ratio of a top: there every merged part still pays. -/
theorem exists_price (G : Int) (K : Nat) (X : Int) : ∃ x : Rat, 0 ≤ X → x ≤ X
    ∧ (G : Rat) - K * x ≤ (max 0 (G - K * X) : Int) ∧ ∀ g k, 0 < g → RatioLe G K g k → (k : Rat) * x ≤ g := by
  by_cases pays : K * X < G
  · refine ⟨X, fun price => ⟨Rat.le_refl, ?_, fun g k _ ratio => ?_⟩⟩
    · rw [Int.max_eq_right (by omega)]; simp [Rat.intCast_natCast]
    · exact_mod_cast Int.le_of_lt (ratio.pays price pays)
  by_cases gains : 0 < G
  · have positive : (0 : Rat) < K := Rat.natCast_pos.2 (Nat.pos_of_ne_zero (by rintro rfl; omega))
    have cancel : (G : Rat) / K * K = G := Rat.div_mul_cancel (by grind)
    refine ⟨G / K, fun _ => ⟨Rat.le_of_mul_le_mul_right (c := K) ?_ positive, ?_, fun g k _ ratio =>
      Rat.le_of_mul_le_mul_right (c := K) ?_ positive⟩⟩
    · rw [cancel, Rat.mul_comm]; exact_mod_cast Int.not_lt.1 pays
    · rw [Int.max_eq_left (by omega), Rat.mul_comm, cancel]; simp [Rat.sub_self]
    · rw [Rat.mul_assoc, cancel, Rat.mul_comm]; exact_mod_cast (ratio gains).2
  · refine ⟨0, fun price => ⟨by exact_mod_cast price, ?_, fun g k positive _ => ?_⟩⟩
    · have := Rat.intCast_le_intCast.2 (show G ≤ max 0 (G - K * X) by omega); grind
    · rw [Rat.mul_zero]; exact_mod_cast Int.le_of_lt positive

/-- What is known of a listed vertex. `way` and `spare` are its trench arc and its unused arc. -/
structure Twig where
  (listed merged dropped : Bool)
  (way spare : Arc)
  (foot top depth height cables : Nat)
  gain : Int
  deriving Inhabited

abbrev Pruning := Table Twig

namespace Pruning
variable {N : Node} {S : Tree} (w : Pruning)

def children (N : Node) : Table (List Nat) :=
  Table.group (N.vertices.filter fun v => (w v).listed && (w v).merged) fun v => (w v).way.tail

def ownGain (N : Node) (v : Nat) : Int := (w v).spare.t - (w v).way.t - N.cables v * (w v).depth

def Shaped (N : Node) (v : Nat) : Prop :=
  let t := w v
  (∀ a ∈ N.into v, a = t.way ∨ a = t.spare) ∧ t.way.kind = .trench ∧ t.spare.kind = .unused
  ∧ t.spare.tail = 0 ∧ t.spare.s = 0 ∧ t.way.tail ≤ N.size ∧ t.foot ≤ N.size ∧ (w t.foot).listed = false
  ∧ 0 < t.height ∧ t.top ∈ N.vertices ∧ (w t.top).listed ∧ (w t.top).merged = false ∧ (w t.top).foot = t.foot
  ∧ (w t.top).depth ≤ t.depth ∧ t.top = if t.merged then (w t.way.tail).top else v

def Linked (v : Nat) : Prop :=
  let t := w v
  let parent := w t.way.tail
  if parent.listed then t.foot = parent.foot ∧ t.depth = parent.depth + t.way.s ∧ (w parent.top).height < t.height
  else t.foot = t.way.tail ∧ t.depth = t.way.s ∧ t.merged = false

def Summed (N : Node) (v : Nat) (children : List Nat) : Prop :=
  (w v).gain = w.ownGain N v + sum children (fun c => (w c).gain)
  ∧ (w v).cables = N.cables v + sum children fun c => (w c).cables

def Ordered (D : Table Nat) (v : Nat) : Prop :=
  let t := w v
  let above := w (w t.way.tail).top
  (t.merged → 0 < t.gain ∧ RatioLe (w t.top).gain (w t.top).cables t.gain t.cables)
  ∧ (t.merged = false → (w t.way.tail).listed → RatioLe t.gain t.cables above.gain above.cables)
  ∧ (t.dropped → t.gain ≤ t.cables * D t.foot)

instance (v : Nat) : Decidable (w.Shaped N v) := by unfold Shaped; infer_instance
instance (v : Nat) : Decidable (w.Linked v) := by unfold Linked; infer_instance
instance (v : Nat) (cs : List Nat) : Decidable (w.Summed N v cs) := by unfold Summed; infer_instance
instance (D : Table Nat) (v : Nat) : Decidable (w.Ordered D v) := by unfold Ordered; infer_instance

structure Fits (N : Node) (D : Table Nat) : Prop where
  near : N.Nearer D
  source : (w 0).listed = false
  closed : ∀ v ∈ N.vertices, (w v).listed = false → ∀ a ∈ N.into v, (w a.tail).listed = false
  shaped : ∀ v ∈ N.vertices, (w v).listed → w.Shaped N v ∧ w.Linked v ∧ w.Summed N v (w.children N v)
  ordered : ∀ v ∈ N.vertices, (w v).listed → w.Ordered D v

def newSpare (v : Nat) : Arc := (w v).spare.withT ((w v).way.t + (w v).cables * (w v).depth + (w v).gain)

def newWay (v : Nat) : Arc :=
  let parent := w (w v).way.tail
  if parent.listed then (w v).way.from parent.top (parent.depth - (w parent.top).depth) else (w v).way

/-- What a vertex adds to the constant. -/
def moved (v : Nat) : Int :=
  if (w v).listed then (w v).spare.t - if (w v).merged then 0 else (w.newSpare v).t else 0

def node (N : Node) : Node :=
  { N with
    name := .ofFn N.size fun v => if (w v).merged then 0 else N.name v
    cables := .ofFn N.size fun v => if (w v).listed then (if (w v).merged then 0 else (w v).cables) else N.cables v
    into := .ofFn N.size fun v => if (w v).listed then
        (if (w v).merged then [.free 0] else if (w v).dropped then [w.newSpare v] else [w.newSpare v, w.newWay v])
      else N.into v
    constant := N.constant + sum N.vertices w.moved }

/-- What a group earns, with the cable to its foot as long as in `S`. -/
def profit (S : Tree) (v : Nat) : Int := (w v).gain - (w v).cables * S.dist (w v).foot

def Pays (S : Tree) (v : Nat) : Prop := (w v).merged = false ∧ S.Uses (w v).foot ∧ 0 < w.profit S v

instance (v : Nat) : Decidable (w.Pays S v) := by unfold Pays; infer_instance

/-- It takes each group that pays. -/
def tree (S : Tree) : Tree where
  pick v := if (w v).listed then (if w.Pays S v then w.newWay v else if (w v).merged then .free 0 else w.newSpare v)
    else S.pick v
  dist v := if (w v).listed then (if w.Pays S v then S.dist (w v).foot + (w v).depth else 0) else S.dist v
  rank v := if (w v).listed then S.rank (w v).foot + S.rank 0 + (w v).height else S.rank v

variable {w} {D : Table Nat}

theorem Fits.used (fits : w.Fits N D) (h : N.Solves S) : ∀ v ≤ N.size, (w v).listed → S.Uses v →
    S.pick v = (w v).way ∧ S.Uses (w v).way.tail ∧ S.Uses (w v).foot ∧ S.dist (w v).foot + (w v).depth ≤ S.dist v := by
  refine h.outward (by simp [fits.source]) fun v member hangs ih listed used => ?_
  obtain ⟨⟨arcs, _, unused, _⟩, linked, _⟩ := fits.shaped v member listed
  have := arcs _ (h.picks v member)
  simp only [Linked] at linked
  clear arcs
  tree_grind

theorem Fits.solves (fits : w.Fits N D) (h : N.Solves S) : (w.node N).Solves (w.tree S) := by
  have source := fits.source
  refine ⟨by simp [tree, source, h.source], fun v (member : v ∈ N.vertices) => ?_,
    fun v (member : v ∈ N.vertices) => ?_, h.opens_le fun v member => ?_⟩
  all_goals cases listed : (w v).listed
  · simp [node, tree, listed, (mem_upTo.1 member).2, h.picks v member]
  · have dropped := (fits.ordered v member listed).2.2
    have near used := cables_mono (w v).cables
      (h.nearer fits.near _ (fits.shaped v member listed).1.2.2.2.2.2.2.1 used)
    simp only [node, tree, listed, Table.get_ofFn, (mem_upTo.1 member).2, if_true]
    grind [Pays, profit]
  · have := fits.closed v member listed _ (h.picks v member)
    simpa [Tree.Hangs, Tree.Uses, tree, node, listed, this] using h.hangs v member
  · obtain ⟨⟨_, trench, unused, tail, s, within, foot, _, height, _⟩, linked, _⟩ := fits.shaped v member listed
    by_cases pays : w.Pays S v
    case neg =>
      cases merged : (w v).merged <;>
        simp [Tree.Hangs, Tree.Uses, tree, listed, pays, merged, newSpare, source, tail, s, h.source] <;> omega
    cases above : (w (w v).way.tail).listed
    · have := pays.2.1
      simp only [Linked, above] at linked
      simp only [Tree.Hangs, Tree.Uses, tree, node, listed, pays, newWay, above, if_true] at this ⊢
      grind
    · have inside : (w v).way.tail ∈ N.vertices := mem_upTo.2 ⟨by grind, within⟩
      obtain ⟨⟨_, _, _, _, _, _, _, _, _, top, isListed, isTop, sameFoot, deeper, _⟩, _⟩ := fits.shaped _ inside above
      simp only [Linked, above, if_true] at linked
      have topPays : w.Pays S (w (w v).way.tail).top := by
        have := ((fits.ordered v member listed).2.1 pays.1 above).pays (h.dist_nonneg _ foot)
          (by have := pays.2.2; simp only [profit] at this; omega)
        rw [Pays, profit, sameFoot, ← linked.1]
        exact ⟨isTop, pays.2.1, by omega⟩
      have kind : (w.newWay (w (w v).way.tail).top).kind = .trench := by
        have := (fits.shaped _ top isListed).1.2.1; grind [newWay]
      have own : w.newWay v = _ := if_pos above
      simp only [Tree.Hangs, Tree.Uses, tree, node, listed, pays, own, if_true, Arc.from_tail, isListed, topPays, kind,
        Arc.from_s, Arc.from_kind, trench, sameFoot, ← linked.1]
      exact ⟨(mem_upTo.1 top).2, by simp, by omega, by omega, by simp⟩
  · simp [tree, listed]
  · obtain ⟨⟨_, trench, unused, _⟩, _⟩ := fits.shaped v member listed
    grind [tree, newWay, newSpare]

/-- The vertices that `S` uses earn no more than the groups that pay. -/
theorem Fits.earns (fits : w.Fits N D) (h : N.Solves S) :
    (∑ v ∈ N.vertices, if (w v).listed ∧ S.Uses v then w.ownGain N v - N.cables v * S.dist (w v).foot else 0)
      ≤ ∑ v ∈ N.vertices, if (w v).listed ∧ w.Pays S v then w.profit S v else 0 := by
  obtain ⟨x, price⟩ := Classical.axiomOfChoice fun v => exists_price (w v).gain (w v).cables (S.dist (w v).foot)
  let part v : Rat := (w v).gain - (w v).cables * x (w v).top
  let uses v : Rat := if (w v).listed ∧ S.Uses v then 1 else 0
  rw [← Rat.intCast_le_intCast, sum_toRat, sum_toRat]
  calc _ ≤ ∑ v ∈ N.vertices, (uses v * part v - ∑ c ∈ w.children N v, uses v * part c) := by
        refine sum_le_sum fun v member => ?_
        rw [← mul_sum_rat]
        by_cases used : (w v).listed ∧ S.Uses v
        case neg => simp [uses, used, Rat.sub_self]
        obtain ⟨⟨_, _, _, _, _, _, foot, _, _, _, _, _, sameFoot, _⟩, _, gain, cables⟩ := fits.shaped v member used.1
        have children : sum (w.children N v) part
            = (sum (w.children N v) fun c => (w c).gain : Int)
            - x (w v).top * ((sum (w.children N v) fun c => (w c).cables : Nat) : Int) := by
          rw [sum_toInt, sum_toRat, sum_toRat, mul_sum_rat, ← sum_sub_rat]
          refine sum_congr fun c child => ?_
          obtain ⟨⟨inside, listed, merged⟩, parent⟩ :
              (c ∈ N.vertices ∧ (w c).listed ∧ (w c).merged) ∧ (w c).way.tail = v := by
            simpa [children] using child
          obtain ⟨⟨_, _, _, _, _, _, _, _, _, _, _, _, _, _, top⟩, _⟩ := fits.shaped c inside listed
          simp [part, top, merged, parent, Rat.mul_comm, Rat.intCast_natCast]
        have lower := Rat.mul_le_mul_of_nonneg_left (price (w v).top (sameFoot ▸ h.dist_nonneg _ foot)).1
          (Rat.natCast_nonneg (a := N.cables v))
        rw [children]
        simp only [uses, part, used, and_self, if_true, gain, cables, sameFoot] at lower ⊢
        push_cast
        clear price children
        grind
    _ ≤ _ := by
        rw [sum_sub_rat, children, Table.sum_groups, sum_filter, ← sum_sub_rat]
        refine sum_le_sum fun v member => ?_
        cases listed : (w v).listed
        · simp [uses, listed, Rat.sub_self]
        obtain ⟨⟨_, _, _, _, _, within, foot, _, _, _, _, _, sameFoot, _, top⟩, linked, _⟩ :=
          fits.shaped v member listed
        obtain ⟨_, atTop, atMerged⟩ := price (w v).top (sameFoot ▸ h.dist_nonneg _ foot)
        have used := fits.used h v (mem_upTo.1 member).2 listed
        cases merged : (w v).merged
        · simp only [merged, Bool.false_eq_true, if_false] at top
          rw [top] at atTop
          simp only [uses, part, listed, top, true_and, Bool.and_false, Bool.false_eq_true, if_false, Pays, merged]
          rw [← profit] at atTop
          clear price atMerged
          by_cases positive : 0 < w.profit S v
          · rw [Int.max_eq_right (by omega)] at atTop
            have := Rat.intCast_pos.2 positive
            by_cases own : S.Uses v
            · simpa [own, (used own).2.2.1, positive, Rat.sub_eq_add_neg, Rat.add_zero] using atTop
            · simp only [own, if_false, Rat.zero_mul, Rat.sub_self]
              exact Rat.intCast_nonneg.2 (by omega)
          · rw [Int.max_eq_left (by omega)] at atTop
            by_cases own : S.Uses v <;> simp [own, positive, Rat.sub_eq_add_neg, Rat.add_zero] at atTop ⊢ <;>
              exact atTop
        · have ordered := (fits.ordered v member listed).1 merged
          have := atMerged _ _ ordered.1 ordered.2
          have above : (w (w v).way.tail).listed := by grind [Linked]
          have inside : (w v).way.tail ∈ upTo N.size := mem_upTo.2 ⟨by grind [fits.source], within⟩
          simp only [uses, part, listed, above, inside, Pays, merged]
          by_cases own : S.Uses v
          · simp [own, (used own).2.1, Rat.sub_self]
          · by_cases parent : S.Uses (w v).way.tail <;> simp [own, parent, Rat.sub_self]
            clear price atMerged atTop ordered linked used
            grind

theorem Fits.reduces (fits : w.Fits N D) : N.Reduces (w.node N) := by
  refine fun S h => ⟨_, fits.solves h, ?_⟩
  have earns := fits.earns h
  have each : (∑ v ∈ N.vertices, (((w.tree S).pick v).t + (w.node N).cables v * (w.tree S).dist v + w.moved v
      + if (w v).listed ∧ w.Pays S v then w.profit S v else 0)) ≤ ∑ v ∈ N.vertices,
        ((S.pick v).t + N.cables v * S.dist v
      + if (w v).listed ∧ S.Uses v then w.ownGain N v - N.cables v * S.dist (w v).foot else 0) := by
    clear earns
    refine sum_le_sum fun v member => ?_
    have ⟨positive, inside⟩ := mem_upTo.1 member
    cases listed : (w v).listed
    · simp [tree, node, moved, listed, inside]
    have old : (w v).spare.t ≤ (S.pick v).t + N.cables v * S.dist v
        + if S.Uses v then w.ownGain N v - N.cables v * S.dist (w v).foot else 0 := by
      by_cases used : S.Uses v
      · obtain ⟨pick, _, _, long⟩ := fits.used h v inside listed used
        have := cables_mono (N.cables v) long
        rw [if_pos used, pick, ownGain]; grind
      · obtain ⟨⟨arcs, trench, _⟩, _⟩ := fits.shaped v member listed
        have := arcs _ (h.picks v member)
        have := h.cables_nonneg (N.cables v) inside
        clear arcs
        tree_grind
    simp only [tree, node, moved, listed, inside, Table.get_ofFn, if_true, true_and]
    refine Int.le_trans ?_ old
    have : (w.newWay v).t = (w v).way.t := by grind [newWay]
    by_cases pays : w.Pays S v
    · simp only [pays, pays.1, if_true, this, newSpare, profit]; grind
    · cases (w v).merged <;> simp [pays] <;> omega
  rw [sum_add, sum_add (g := w.moved), sum_add (f := fun v => (S.pick v).t + _)] at each
  simp only [Node.cost, Node.vertices, show (w.node N).size = N.size from rfl,
    show (w.node N).constant = N.constant + sum (upTo N.size) w.moved from rfl] at each earns ⊢
  omega

/-- Works out the twigs. `listed` has each vertex before its parent. -/
def advise (N : Node) (listed merged dropped : List Nat) : Check Pruning := do
  let (merged, dropped) := (Std.HashSet.ofList merged, Std.HashSet.ofList dropped)
  let mut w : Pruning := .blank N.size
  for (v, height) in listed.reverse.zipIdx 1 do
    let ([spare], [way]) := (N.into v).partition (·.kind = .unused)
      | refuse s!"vertex {N.name v} has not just an unused arc and a trench arc"
    let parent := w way.tail
    let depth := parent.depth + way.s
    insist (way.rebate ≤ way.dig ∧ depth ≤ cap) s!"the arc into vertex {N.name v} pays, or lies too deep"
    w := w.set v
      { listed := true, merged := merged.contains v, dropped := dropped.contains v, way, spare, depth, height
        foot := if parent.listed then parent.foot else way.tail, top := if merged.contains v then parent.top else v
        cables := N.cables v, gain := spare.t - way.t - N.cables v * depth }
  for v in listed do
    let own := w v
    if own.merged then
      w := w.modify own.way.tail fun t => { t with cables := t.cables + own.cables, gain := t.gain + own.gain }
  return w

end Pruning

def Node.prune (N : Node) (D : Table Nat) (names merged dropped : List Nat) : Check (Reduced N) := do
  let places := N.places
  let listed ← N.findVertices places names
  let marked ← N.findVertices places (merged ++ dropped)
  let w ← Pruning.advise N listed (marked.take merged.length) (marked.drop merged.length)
  insist (marked.all fun v => (w v).listed) "a merged or dropped vertex is not listed"
  insist (listed.all fun v => (w v).merged ∨ (w.newSpare v).t ≤ cap) "an unused arc would cost more than 2^57"
  let ⟨near⟩ ← N.needNearer D
  let ⟨source⟩ ← need ((w 0).listed = false) "the source is listed"
  let ⟨closed⟩ ← needAll N.vertices (fun v => (w v).listed = false → ∀ a ∈ N.into v, (w a.tail).listed = false)
    (s!"an arc leads from a listed vertex to vertex {N.name ·}")
  let children := w.children N
  let ⟨shaped⟩ ← needAll N.vertices (fun v => (w v).listed → w.Shaped N v ∧ w.Linked v ∧ w.Summed N v (children v))
    (s!"vertex {N.name ·} is out of place in its dead end")
  let ⟨ordered⟩ ← needAll N.vertices (fun v => (w v).listed → w.Ordered D v)
    (s!"the gain of vertex {N.name ·} does not justify what is done with it")
  let ⟨M, last⟩ ← (w.node N).compact
  return ⟨M, (Pruning.Fits.reduces ⟨near, source, closed, shaped, ordered⟩).trans last⟩

end Cabletrench
