import { Version, VersionBundle } from 'fastify-api-versions/core'
import { AddCustomerUpdated } from './changes/add-customer-updated.js'
import { AddLocale } from './changes/add-locale.js'
import { AddPartiallyRefunded } from './changes/add-partially-refunded.js'
import { AnswerCreated } from './changes/answer-created.js'
import { MoveRefunds } from './changes/move-refunds.js'
import { RefuseExcessRefunds } from './changes/refuse-excess-refunds.js'
import { RenameBuyer } from './changes/rename-buyer.js'
import { RenamePageSize } from './changes/rename-page-size.js'
import { RenameQuantity } from './changes/rename-quantity.js'
import { SplitCustomerName } from './changes/split-customer-name.js'
import { SummarizeCharges } from './changes/summarize-charges.js'

export const versions = new VersionBundle({
  versions: [
    new Version('2026-12-21', {
      changes: [SummarizeCharges, RenameBuyer, RenamePageSize, AddLocale, AddCustomerUpdated],
    }),
    new Version('2025-06-01', { changes: [AnswerCreated, RefuseExcessRefunds] }),
    new Version('2024-11-20', { changes: [AddPartiallyRefunded, MoveRefunds] }),
    new Version('2024-04-10', { changes: [RenameQuantity] }),
    new Version('2023-09-15', { changes: [SplitCustomerName] }),
    new Version('2023-03-01', { description: 'The first release.', deprecated: '2025-06-01', sunset: '2099-01-01' }),
  ],
})
