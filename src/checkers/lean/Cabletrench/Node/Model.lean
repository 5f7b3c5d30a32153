import Cabletrench.Layout.Feeds
import Cabletrench.Layout.Scale
import Cabletrench.Node.Node

/-! Node 0: each layout is one of its solutions, with the penalties cancelled and every cost rounded down. -/
namespace Cabletrench

structure Model (P : Problem) where
  site : Site P
  scale : Scale
  penalty : Nat

namespace Model
variable {P : Problem} (m : Model P)

def costs (e : Nat) : Nat × Nat := (m.scale.cable P (P.edge e), m.scale.plainTrench P (P.edge e) 0)

def trenchArc (costs : Nat × Nat) (e u : Nat) : Arc :=
  ⟨P.arcId 0 (.trench e u), u, .trench, costs.1, costs.2, if (P.edge e).required then m.penalty else 0⟩

def arc (v : Nat) : Feed → Arc
  | .trench e u => m.trenchArc (m.costs e) e u
  | feed => ⟨P.arcId v feed, 0, if feed = .opened then .opening else .unused, 0, m.scale.fixed P v 0 feed, 0⟩

def node : Node :=
  let trenches := m.site.byHead m.costs m.trenchArc
  { size := P.points.size, name := .ofFn P.points.size id, cables := .ofFn P.points.size P.cables
    into := .ofFn P.points.size fun v => if v = 0 then [] else (m.site.direct v).map (m.arc v) ++ trenches v
    constant := (∑ e ∈ List.range P.edges.size, if (P.edge e).required then m.penalty else 0 : Nat)
    openings := P.maxRoots.map Int.ofNat }

variable {L : Layout}

theorem arc_tail (v : Nat) : (m.arc v (L.feed v)).tail = L.parent v := by
  unfold Layout.parent; cases L.feed v <;> rfl

theorem arc_s (v : Nat) (feed : Feed) : (m.arc v feed).s = m.scale.perCable P feed := by cases feed <;> rfl

/-- `dist` is the sum of s on the path to each vertex. -/
def Measures (L : Layout) (dist : Nat → Int) : Prop :=
  dist 0 = 0 ∧ ∀ v ∈ P.vertices, dist v = dist (L.parent v) + m.scale.perCable P (L.feed v)

def tree (L : Layout) (dist : Nat → Int) : Tree :=
  ⟨fun v => m.arc v (L.feed v), dist, fun v => if v = 0 then 0 else L.depth v + 1⟩

theorem solves (valid : P.Valid L) {dist : Nat → Int} (measures : m.Measures L dist) :
    m.node.Solves (m.tree L dist) := by
  refine ⟨measures.1, fun v (member : v ∈ P.vertices) => ?_,
    fun v (member : v ∈ P.vertices) => ?_, fun most limit => ?_⟩
  · have ⟨positive, inside⟩ := mem_upTo.1 member
    simp only [node, tree, Table.get_ofFn, inside, Nat.ne_of_gt positive, if_true, if_false, List.mem_append]
    cases feed : L.feed v with
    | trench e u =>
      have t := valid.trench member feed
      exact .inr (m.site.mem_byHead _ _ t.edge t.joins (valid.allowed m.site member feed))
    | _ => exact .inl (List.mem_map_of_mem (feed ▸ m.site.mem_direct valid member (by simp [feed])))
  · have kind u : (m.arc u (L.feed u)).kind = .unused ↔ L.feed u = .unused := by
      cases L.feed u <;> simp [arc, trenchArc]
    have := valid.above member
    have := measures.2 v member
    have : L.feed v = .unused → L.parent v = 0 := by simp +contextual [Layout.parent]
    simp only [Tree.Hangs, Tree.Uses, tree, arc_tail, arc_s, node, ne_eq, kind]
    clear kind
    grind [mem_upTo]
  · obtain ⟨most, given, rfl⟩ := Option.map_eq_some_iff.1 limit
    refine Int.le_trans ?_ (Int.ofNat_le.2 (valid.roots most given))
    rw [sum_toInt]
    exact sum_le_sum fun v _ => by simp only [tree]; cases L.feed v <;> simp [arc, trenchArc, Arc.opens]

theorem penalties (valid : P.Valid L) : (∑ e ∈ List.range P.edges.size, if (P.edge e).required then m.penalty else 0)
    ≤ ∑ v ∈ P.vertices, (m.arc v (L.feed v)).rebate := by
  let edge v := if let .trench e _ := L.feed v then e else 0
  calc _ ≤ ∑ e ∈ List.range P.edges.size, ∑ v ∈ P.vertices, if edge v = e then (m.arc v (L.feed v)).rebate else 0 := by
        refine sum_le_sum fun e inside => ?_
        split
        next required =>
          obtain ⟨v, member, u, feed⟩ := valid.required e (List.mem_range.1 inside) required
          exact Nat.le_trans (by simp [edge, feed, arc, trenchArc, required]) (le_sum member (by simp))
        next => omega
    _ ≤ _ := by rw [sum_fibers List.nodup_range]; exact sum_le_sum fun v _ => by split <;> omega

theorem attains (valid : P.Valid L) : m.node.Attains (m.scale.cost P L) := by
  obtain ⟨dist, measures⟩ := valid.exists_labels (0 : Int) fun v before => before + m.scale.perCable P (L.feed v)
  refine ⟨_, m.solves valid measures, ?_⟩
  have parts := valid.loads.by_parts valid dist measures.1
  have penalties := Int.ofNat_le.2 (m.penalties valid)
  have each : (∑ v ∈ P.vertices, (((m.tree L dist).pick v).t + m.node.cables v * (m.tree L dist).dist v
      + (m.arc v (L.feed v)).rebate + L.load v * (dist v - dist (L.parent v))))
      ≤ m.scale.cost P L + ∑ v ∈ P.vertices, P.cables v * dist v := by
    rw [Scale.cost, sum_toInt, ← sum_add]
    refine sum_le_sum fun v member => ?_
    have step := measures.2 v member
    have : (m.arc v (L.feed v)).dig ≤ m.scale.fixed P v (L.load v) (L.feed v) := by
      cases feed : L.feed v with
      | trench e u =>
        exact Nat.le_trans (Nat.le_add_right ..)
          (m.scale.trench_mono m.site (valid.trench member feed).edge (Nat.zero_le _))
      | _ => exact Nat.le_refl _
    clear parts penalties
    simp only [tree, node, Table.get_ofFn, (mem_upTo.1 member).2, if_true, Arc.t]
    grind
  rw [sum_add, sum_add (g := fun v => ((m.arc v (L.feed v)).rebate : Int)), parts, ← sum_toInt] at each
  exact Int.le_trans (Int.add_le_add_right penalties _)
    (by simp only [Node.vertices, Problem.vertices, node] at each ⊢; omega)

end Model
end Cabletrench
