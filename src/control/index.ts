// The control of a running Mockyard, its HTTP API and the client of that API.
export { answerApiCall } from './api.ts'
export { asCurl } from './as-curl.ts'
export { answerDraft, asMock, chosenHeaders, exactRoute, routeInFile, ruleOfDraft, whyNoAnswer } from './as-mock.ts'
export { assertOptions } from './assert-options.ts'
export { Client } from './client.ts'
export { createControl } from './control.ts'
export { EngineService } from './engine-service.ts'
export { toJournalEntry } from './entry.ts'
export { type DetailedEntry, originOf, rawText, readableHeader, targetOf } from './entry-parts.ts'
export { inspection } from './inspection.ts'
export { LocalService } from './local-service.ts'
export type { DraftSource, FileDraft, MockDraft, MockEditor, MockFiles, SavedMock } from './mock-editor.ts'
export { defineConfig, type Options, type Plugin, type WiremockExtensions } from './options.ts'
export { compileStubData, type OverrideData, type OverrideKind, type Sample, stubIdFor } from './override.ts'
export { OVERRIDE_SOURCE } from './override-source.ts'
export { ADMIN_PATH, API_PATH, isAdminPath } from './paths.ts'
export type { Misses } from './strict.ts'
export type { Control, JournalEntry, RouteInfo, ScopedControl, StateNames, Stub } from './types.ts'
export { assertPortable, toRuleData, type WireEntry } from './wire.ts'

/** Only tests ask about the journal, so an app never loads this chunk. */
export const loadInspection = async (): Promise<typeof import('./inspection.ts').inspection> =>
  (await import('./inspection.ts')).inspection
