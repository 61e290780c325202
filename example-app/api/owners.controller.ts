import {
  DeleteMapping,
  GetMapping,
  PathVariable,
  PostMapping,
  PutMapping,
  RequestBody,
  RequestContext,
  RequestMapping,
  ResponseEntity,
  ResponseStatus,
  RestController,
  Returns,
  RouteOptions
} from 'fastify-web-mvc'
import { Clinic } from '../clinic/clinic.js'
import { OwnerForm, OwnerSearch } from '../clinic/forms.js'
import { Owner } from '../clinic/model.js'
import { PageLinks } from '../web/page-links.js'

@RestController()
@RequestMapping({ path: '/owners', produces: 'application/json' })
@RouteOptions({ schema: { tags: ['Owners'] } })
export class OwnerApiController {
  constructor(private readonly clinic: Clinic) {}

  /** The method returns owners either way: Accept decides whether the CSV converter writes them. */
  @GetMapping({ produces: ['application/json', 'text/csv'] })
  @Returns([Owner], {
    description:
      'One page of owners. X-Total-Count counts all the matches, and Link leads to the next page.'
  })
  list(search: OwnerSearch, links: PageLinks) {
    const found = this.clinic.search(search)
    const response = ResponseEntity.ok(found.owners).header('x-total-count', String(found.total))
    const neighbours = Object.entries(links.around(found)).map(
      ([relation, url]) => `<${url}>; rel="${relation}"`
    )
    return neighbours.length > 0 ? response.header('link', neighbours.join(', ')) : response
  }

  /** An entity with an ETag answers a matching If-None-Match with 304 by itself. */
  @GetMapping('/{owner}')
  @Returns(Owner)
  read(@PathVariable() owner: Owner) {
    return ResponseEntity.ok(owner).etag(owner.revision)
  }

  @PostMapping()
  @Returns(Owner, { status: 201 })
  create(@RequestBody() form: OwnerForm) {
    const owner = this.clinic.create(form)
    return ResponseEntity.created(`/api/owners/${owner.id}`).etag(owner.revision).body(owner)
  }

  /** With If-Match, a client that has missed a change gets 412 and overwrites nothing. */
  @PutMapping('/{owner}')
  @Returns(Owner)
  replace(@PathVariable() owner: Owner, @RequestBody() form: OwnerForm, context: RequestContext) {
    if (context.checkNotModified({ etag: owner.revision })) return
    const updated = this.clinic.update(owner, form)
    return ResponseEntity.ok(updated).etag(updated.revision)
  }

  @DeleteMapping('/{owner}')
  @ResponseStatus(204)
  remove(@PathVariable() owner: Owner, context: RequestContext) {
    if (!context.checkNotModified({ etag: owner.revision })) this.clinic.delete(owner)
  }
}
