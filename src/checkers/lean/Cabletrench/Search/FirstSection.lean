import Cabletrench.Node.Model
import Cabletrench.Reductions.Bypass
import Cabletrench.Reductions.Detach
import Cabletrench.Reductions.Dominate
import Cabletrench.Reductions.Merge
import Cabletrench.Reductions.Prune
import Cabletrench.Reductions.Reroute
import Cabletrench.Search.Districts
import Cabletrench.Search.Outcome

/-! The section that bounds the problem without its limits. Each step keeps some best solution. -/
namespace Cabletrench
namespace Node

abbrev Stepped (N : Node) := {move : Move Node // ∀ x, N.Attains x → move.Keeps Attains x}

def reduced {N : Node} : Reduced N → N.Stepped
  | ⟨M, reduces⟩ => ⟨.tighten none none M, fun _ attains => ⟨by simp, .inr (reduces.attains attains)⟩⟩

def bounded {N : Node} {value : Int} : N.Left value → N.Stepped
  | ⟨(M, cutoff), leaves⟩ => ⟨.tighten value cutoff M, fun x ⟨_, solves, _⟩ => by
    obtain ⟨S, solves, _, _, tidy⟩ := solves.tidy
    obtain ⟨_, ⟨c, is, _⟩ | ⟨stays, _, _⟩⟩ := leaves S solves tidy
    · exact ⟨below_some.2 (by omega), .inl ⟨c, is, by omega⟩⟩
    · exact ⟨below_some.2 (by omega), .inr ⟨S, stays, by simp only at *; omega⟩⟩⟩

def step (N : Node) (rules : Rules) : Step → Check N.Stepped
  | .thin distance threshold => do
    insist (rules.unit = 1) "it needs a unit of 1"
    insist (distance.size = N.size + 1 ∧ threshold.size = N.size + 1 ∧ threshold[0]! = none)
      "it needs a distance and a threshold for each vertex, and no threshold for the source"
    reduced <$> N.thin (2 * rules.edges + 2 * N.size) ⟨distance⟩ ⟨threshold⟩
  | .price claim distance arcs floor => bounded <$> N.price rules claim distance arcs floor
  | .bound claim remove => bounded <$> N.bound rules claim remove
  | .dominate direct remove => reduced <$> N.dominate N.cableDistances direct remove
  | .contract vertices => reduced <$> N.contract vertices
  | .bypass vertices => reduced <$> N.bypass vertices
  | .merge pairs => reduced <$> N.merge pairs
  | .reroute arcs paths => reduced <$> N.reroute arcs paths
  | .detach vertices tops => reduced <$> N.detach vertices tops
  | .orient arcs => reduced <$> N.orient arcs
  | .prune vertices merged dropped => reduced <$> N.prune N.cableDistances vertices merged dropped
  | .share districts scripts gatherLine cutoff remove => N.share rules districts scripts gatherLine cutoff remove
  | .split parts => do
    let ⟨nodes, together⟩ ← N.split parts
    return ⟨.split N.constant nodes, together⟩
  | .branch vertex arcs => do
    let ⟨children, covers⟩ ← N.branch vertex arcs
    return ⟨.branch children, fun _ ⟨S, solves, cheap⟩ =>
      let ⟨M, member, solves, _, same⟩ := covers S solves
      ⟨M, member, S, solves, same ▸ cheap⟩⟩
  | .close => pure ⟨.close none, fun _ _ => by simp [Move.Keeps]⟩

end Node

def firstSearch (rules : Rules) : Search Node Step Unit where
  has _ := Node.Attains
  step N step := do
    let ⟨move, keeps⟩ ← N.step rules step
    return ⟨move, fun _ => keeps⟩
  leave _ := refuse "a node was never closed"

def Model.firstSection {P : Problem} (m : Model P) (countsWays : Bool) (script : Script Step) :
    Check (Proven P m.scale) := do
  let ⟨bounds, holds⟩ ← (firstSearch ⟨m.scale.unit, P.edges.size, countsWays⟩).explore Search.deepest m.node script
  return m.site.proven m.scale bounds.low fun _ valid => (holds () _ (m.attains valid)).1

end Cabletrench
