import { createHash } from 'node:crypto'
import {
  BindingResult,
  Controller,
  GetMapping,
  PathVariable,
  PostMapping,
  RedirectAttributes,
  ResponseEntity,
  ResponseStatusError,
  type Int
} from 'fastify-web-mvc'
import { Clinic } from '../clinic/clinic.js'
import { Owner, type Pet } from '../clinic/model.js'
import type { Photo } from '../clinic/photos.js'

interface PhotoForm {
  photo?: Photo
}

function petOf(owner: Owner, petId: number): Pet {
  const pet = owner.pets.find(({ id }) => id === petId)
  if (!pet) throw new ResponseStatusError(404, 'This owner has no such pet.')
  return pet
}

@Controller('/owners/{owner}/pets/{petId}/photo')
export class PhotoController {
  constructor(private readonly clinic: Clinic) {}

  /**
   * A file over `limits.fileSize` is a 413 before this runs. The BindingResult lets it run, without
   * a photo, where the converter has refused the file.
   */
  @PostMapping()
  upload(
    @PathVariable() owner: Owner,
    @PathVariable() petId: Int,
    { photo }: PhotoForm,
    result: BindingResult,
    redirect: RedirectAttributes
  ) {
    const pet = petOf(owner, petId)
    if (photo) {
      this.clinic.setPhoto(owner, pet, photo)
      redirect.addFlashAttribute('notice', `Saved the photo of ${pet.name}.`)
    } else {
      redirect.addFlashAttribute(
        'warning',
        'Nothing was saved. Choose a PNG, JPEG, GIF or WebP image.'
      )
    }
    return 'redirect:/owners/{owner}'
  }

  /** The media type is what the bytes showed, and the sandbox disarms whatever else they hold. */
  @GetMapping()
  download(@PathVariable() owner: Owner, @PathVariable() petId: Int) {
    const photo = this.clinic.photoOf(petOf(owner, petId))
    if (!photo) throw new ResponseStatusError(404, 'This pet has no photo.')
    return ResponseEntity.ok(photo.content)
      .contentType(photo.mediaType)
      .header('content-security-policy', "default-src 'none'; sandbox")
      .header('cache-control', 'no-cache')
      .etag(createHash('sha256').update(photo.content).digest('base64url'))
  }
}
