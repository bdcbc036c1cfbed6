import type { Fields } from '../../common/index.ts'
import { withDigitsOf } from '../../json/index.ts'
import type { ItemChange } from './store.ts'

/** The change that writes `fields` to an item, as PATCH does or, without `keepsOthers`, as PUT does. Its id stays. */
export function editOf(idKey: string, fields: Fields, keepsOthers: boolean): ItemChange {
  const change = (old: Fields) => ({ ...(keepsOthers && old), ...withDigitsOf(old, fields), [idKey]: old[idKey] })
  return Object.assign(change, { edit: { fields, keepsOthers } })
}
