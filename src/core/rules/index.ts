// What a rule is, and how route maps and rules files become rules.
export { actionOfValue, withEffects } from './action.ts'
export { assertCase, CASE_SHAPE, isHttpUrl } from './case.ts'
export { compileRoute, compileRouteMap, compileRuleList, naming, type RuleMaker } from './compile.ts'
export { MODEL_ANSWER_SHAPE } from './model-answer.ts'
export { exportsHandlers, moduleRules, type NamedRoute } from './module-rules.ts'
export { exportedHandlers, groupMswHandlers, holdsMswHandlers, isMswHandler } from './msw-handlers.ts'
export { OWN_ORIGIN } from './own-origin.ts'
export {
  type Action,
  type AnswerHead,
  type Candidate,
  type CompileContext,
  conditionRank,
  type Layer,
  LAYERS,
  type OwnPath,
  type RowsQuery,
  type Rule,
  type RuleContext,
  type RuleRows,
  type RuleSet,
  takesMethod,
  takesProtocol,
  twinsOf,
  type WebhookCall,
} from './rule.ts'
