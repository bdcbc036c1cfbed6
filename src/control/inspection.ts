// What a control can ask of the journal. A page loads this on first use, so each host hands it over.
import { toJournalEntry } from './entry.ts'
import { findUnused } from './unused-stubs.ts'
import { assertAllUsed, requests, verify, verifyOrder, waitFor } from './verify.ts'

export const inspection = { toJournalEntry, findUnused, requests, verify, verifyOrder, assertAllUsed, waitFor }

export type Inspection = typeof inspection
