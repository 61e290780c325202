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
  RouteOptions
} from 'fastify-web-mvc'
import { Clinic } from '../clinic/clinic.js'
import { OwnerForm, OwnerSearch } from '../clinic/forms.js'
import { Owner } from '../clinic/model.js'
import { PageLinks } from '../web/page-links.js'

// Each return type decides what is sent, and the comments on the handlers go to OpenAPI.
@RestController()
@RequestMapping({ path: '/owners', produces: 'application/json' })
@RouteOptions({ schema: { tags: ['Owners'] } })
export class OwnerApiController {
  constructor(private readonly clinic: Clinic) {}

  /**
   * Lists one page of owners, as JSON or CSV.
   *
   * X-Total-Count counts all the matches, and Link leads to the previous and the next page.
   */
  @GetMapping({ produces: ['application/json', 'text/csv'] })
  list(search: OwnerSearch, links: PageLinks): ResponseEntity<Owner[]> {
    const found = this.clinic.search(search)
    const response = ResponseEntity.ok(found.owners).header('x-total-count', String(found.total))
    const neighbours = Object.entries(links.around(found)).map(
      ([relation, url]) => `<${url}>; rel="${relation}"`
    )
    return neighbours.length > 0 ? response.header('link', neighbours.join(', ')) : response
  }

  /**
   * Reads an owner.
   *
   * The answer is 304 if If-None-Match has the owner's ETag.
   */
  @GetMapping('/{owner}')
  read(@PathVariable() owner: Owner): ResponseEntity<Owner> {
    return ResponseEntity.ok(owner).etag(owner.revision())
  }

  /** Adds an owner. */
  @PostMapping()
  @ResponseStatus(201)
  create(@RequestBody() form: OwnerForm): ResponseEntity<Owner> {
    const owner = this.clinic.create(form)
    return ResponseEntity.created(`/api/owners/${owner.id}`).etag(owner.revision()).body(owner)
  }

  /**
   * Replaces an owner.
   *
   * With If-Match, a client that has missed a change gets 412 and overwrites nothing.
   */
  @PutMapping('/{owner}')
  replace(
    @PathVariable() owner: Owner,
    @RequestBody() form: OwnerForm,
    context: RequestContext
  ): ResponseEntity<Owner> | undefined {
    if (context.checkNotModified({ etag: owner.revision() })) return
    const updated = this.clinic.update(owner, form)
    return ResponseEntity.ok(updated).etag(updated.revision())
  }

  /** Removes an owner, with their pets and photos. */
  @DeleteMapping('/{owner}')
  @ResponseStatus(204)
  remove(@PathVariable() owner: Owner, context: RequestContext): void {
    if (!context.checkNotModified({ etag: owner.revision() })) this.clinic.delete(owner)
  }
}
