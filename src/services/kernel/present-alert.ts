import { ALERTS, type AlertStatus } from '../../core/monitoring/alerts.ts'
import type { Row } from '../../db/schema/tables.ts'
import { isoTime } from './time.ts'

export type AlertView = Omit<Row<'alerts'>, 'firedAt' | 'clearedAt'> & {
  status: AlertStatus
  title: string
  firedAt: string
  clearedAt: string | null
}

export function presentAlert(row: Row<'alerts'>): AlertView {
  return {
    ...row,
    status: row.clearedAt === null ? 'firing' : 'cleared',
    title: ALERTS[row.kind].title,
    firedAt: isoTime(row.firedAt),
    clearedAt: isoTime(row.clearedAt),
  }
}
